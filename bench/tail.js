// The latency of the slowest calls, with hedge() and with a timeout that is retried.
import { setMaxListeners } from 'node:events';
import { measure, steadyLoad } from './outage.js';
import { simulate } from './simulation/child-process.js';
import { TAIL_CLIENTS } from './simulation/tail-clients.js';
import { percent, printTable } from './support/tools.js';

const CLIENTS = Object.keys(TAIL_CLIENTS);
const PERCENTILES = { p50: 0.5, p99: 0.99, 'p99.9': 0.999 };
const TRAFFIC = { seed: 1, perSecond: 100, count: 20_000 };
const HANGS = { latency: { median: 50, sigma: 0.25 }, hangRate: 0.01 };

const SIMULATED = {
  'About 50 ms, 1% hang': HANGS,
  'The same, beside a route of 800 ms': {
    ...HANGS,
    slowRoute: { share: 0.2, latency: { median: 800, sigma: 0.25 } },
  },
  'A log-normal tail': { latency: { median: 50, sigma: 1 } },
  'Overloaded for 30 s, with a queue': {
    queue: { workers: 7, capacity: 140, trouble: { from: 30_000, to: 60_000, speed: 0.6 } },
    count: 9000,
  },
};

const ON_SOCKETS = { perSecond: 200, seconds: 20, cancelAfter: 28_000 };

async function measureOnSockets(client) {
  const { perSecond, seconds, cancelAfter } = ON_SOCKETS;
  // A call that hangs until its deadline would hold up the run, so it is cancelled and so fails.
  const signal = AbortSignal.timeout(cancelAfter);
  setMaxListeners(0, signal);
  let subject;
  const { result: durations, hits } = await measure(
    { latency: HANGS.latency.median, hangRate: HANGS.hangRate },
    (defaults) => (subject = TAIL_CLIENTS[client]({ ...defaults, proxy: false, signal })).api,
    steadyLoad(perSecond, seconds),
  );
  const calls = perSecond * seconds;
  return {
    calls,
    failed: calls - durations.length,
    requests: hits.length,
    copies: subject.countCopies(),
    timedCalls: calls,
    durations,
  };
}

function cells({ calls, failed, requests, copies, timedCalls, durations }) {
  const sorted = durations.toSorted((a, b) => a - b);
  // A call that failed ranks after all that succeeded, so failing early cannot look fast.
  const percentile = (share) => {
    const ms = sorted[Math.ceil(share * timedCalls) - 1];
    return ms === undefined ? 'fails' : `${Math.round(ms).toLocaleString('en')} ms`;
  };
  return [
    ...Object.values(PERCENTILES).map(percentile),
    (requests / calls).toFixed(3),
    percent(copies / calls),
    percent(failed / calls),
  ];
}

const rowsOf = (label, results) =>
  results.map((result, index) => [index === 0 ? label : '', CLIENTS[index], ...cells(result)]);

export default async function tail() {
  const simulated = Object.entries(SIMULATED).flatMap(([label, scenario]) => {
    const runs = CLIENTS.map((client) => ({ ...TRAFFIC, ...scenario, client }));
    return rowsOf(label, simulate('tail-latency.js', runs));
  });
  // Both run at once, so that they meet the same noise from the machine.
  const onSockets = await Promise.all(CLIENTS.map(measureOnSockets));
  printTable(
    'Latency of the slowest calls',
    ['Server', 'Client', ...Object.keys(PERCENTILES), 'Requests a call', 'Copied', 'Failed'],
    [...simulated, ...rowsOf('Real sockets: 50 ms, 1% hang', onSockets)],
  );
}
