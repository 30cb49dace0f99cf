// Many client processes that call one server.
import { FLEET_CLIENTS } from './fleet-clients.js';
import { behindGateway, connectTo, serviceThatCalls, withStrayFaults } from './network.js';
import { queueServer } from './queue-server.js';
import { seededRandom } from './random.js';
import { startTraffic } from './traffic.js';

const WORKERS = 3;

/** Gives a function that makes a call from one of the processes, chosen at random. */
function startProcesses(random, server, { client, timeout, processes }) {
  const start = () => FLEET_CLIENTS[client](connectTo(server), timeout);
  if (processes === 'one for each call') return (url) => start().get(url);
  const instances = Array.from({ length: processes }, start);
  return (url) => instances[Math.floor(random() * processes)].get(url);
}

/** Starts the server, the processes and their traffic. With `tiers`, services call each other. */
export function startFleet(scenario) {
  const { seed, perSecond, load, stall, gatewayTimeout, tiers = 1 } = scenario;
  const { answer, backlog } = queueServer(seededRandom(seed, 'work'), {
    workers: WORKERS,
    capacity: perSecond / load,
    trouble: stall && { ...stall, speed: 0 },
  });
  let server = withStrayFaults(answer, seededRandom(seed, 'faults'), scenario);
  if (gatewayTimeout) server = behindGateway(server, gatewayTimeout);

  const balancer = seededRandom(seed, 'balancer');
  let call = startProcesses(balancer, server, scenario);
  for (let tier = 1; tier < tiers; tier++) {
    call = startProcesses(balancer, serviceThatCalls(call), scenario);
  }
  return { backlog, ...startTraffic(seededRandom(seed, 'traffic'), scenario, () => call('/')) };
}
