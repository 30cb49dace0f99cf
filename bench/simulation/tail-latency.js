// How long the calls of one client take, and what they cost the server.
import { after, connectTo, withStrayFaults } from './network.js';
import { queueServer } from './queue-server.js';
import { logNormal, seededRandom } from './random.js';
import { TAIL_CLIENTS } from './tail-clients.js';
import { startTraffic } from './traffic.js';

const SLOW_URL = '/report';

function startServer(random, { queue, latency, slowRoute }) {
  if (queue) return queueServer(random, queue).answer;
  return (url) => {
    const { median, sigma } = url === SLOW_URL ? slowRoute.latency : latency;
    return after(Math.round(logNormal(random, median, sigma)), 200);
  };
}

export default async function tailLatency(scenario, runUntil) {
  const { seed, client, slowRoute } = scenario;
  const healthy = startServer(seededRandom(seed, 'work'), scenario);
  const server = withStrayFaults(healthy, seededRandom(seed, 'faults'), scenario);
  let requests = 0;
  const countAndAnswer = (url) => {
    requests += 1;
    return server(url);
  };
  const { api, countCopies } = TAIL_CLIENTS[client](connectTo(countAndAnswer));

  const pickRoute = seededRandom(seed, 'routes');
  const { calls, hasEnded } = startTraffic(seededRandom(seed, 'traffic'), scenario, (call) => {
    call.isSlow = pickRoute() < (slowRoute?.share ?? 0);
    return api.get(call.isSlow ? SLOW_URL : '/');
  });
  await runUntil(hasEnded);

  // The slow route's own times would hide the tail of the fast one.
  const timed = calls.filter(({ isSlow }) => !isSlow);
  return {
    calls: calls.length,
    failed: calls.filter(({ succeeded }) => !succeeded).length,
    requests,
    copies: countCopies(),
    timedCalls: timed.length,
    durations: timed.filter(({ succeeded }) => succeeded).map(({ took }) => took),
  };
}
