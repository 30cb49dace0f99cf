// What a server in trouble gets from its clients, on real sockets.
import http from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { circuitBreaker, retryBudget, servicePolicy, sharedCooldown } from 'axios-retry-policy';
import { OURS, PLUGINS, client } from './support/subjects.js';
import { printTable, runCalls, withServer } from './support/tools.js';

const DEAD = { down: [0, 1e9] };
const RATE_LIMITED = { limit: { kind: 'windows', rates: [[0, 50]], namesWait: true } };

/** Runs `load` on the instance that `makeClient(defaults)` gives, against a server of its own. */
export function measure(behaviour, makeClient, load) {
  return withServer(behaviour, async (baseURL, readHits) => {
    const httpAgent = new http.Agent({ keepAlive: true });
    const api = makeClient({ baseURL, httpAgent });
    const started = performance.now();
    const result = await load(api);
    const seconds = (performance.now() - started) / 1000;
    httpAgent.destroy();
    return { result, seconds, hits: await readHits() };
  });
}

/** Returns what `load(api)` gave, how long it took, and what the server saw. */
export const scenario = (behaviour, subject, policy, load) =>
  measure(behaviour, (defaults) => client(subject, defaults, { wait: 10, ...policy }), load);

/** Starts `perSecond` calls a second, whatever becomes of the earlier ones. Gives the ms of each success. */
export const steadyLoad = (perSecond, seconds) => async (api) => {
  const started = performance.now();
  const calls = [];
  const durations = [];
  for (let i = 0; i < perSecond * seconds; i++) {
    const early = started + (i * 1000) / perSecond - performance.now();
    if (early > 0) await sleep(early);
    const begun = performance.now();
    const noteSuccess = () => durations.push(performance.now() - begun);
    calls.push(api.get('/').then(noteSuccess, () => {}));
  }
  await Promise.all(calls);
  return durations;
};

export const batch = (count, width) => (api) => runCalls(count, width, () => api.get('/'));

function refusalsAndTime({ result: succeeded, seconds, hits }) {
  const refusals = hits.filter(({ status }) => status === 429).length;
  return `${succeeded} succeed, ${refusals} refusals, ${seconds.toFixed(1)} s`;
}

async function row(label, behaviour, policy, load, report) {
  const cells = [];
  for (const subject of PLUGINS) {
    cells.push(report(await scenario(behaviour, subject, subject === OURS ? policy : {}, load)));
  }
  return [label, ...cells];
}

export default async function outage() {
  const perCall = ({ hits }) => `${(hits.length / 2000).toFixed(2)} requests a call`;
  const recoversAt = 2000;
  const rows = [
    await row(
      'Dead server; `retryBudget()`',
      DEAD,
      { plugins: [retryBudget()] },
      batch(2000, 20),
      perCall,
    ),
    await row(
      'Dead server; `circuitBreaker()`',
      DEAD,
      { plugins: [circuitBreaker()] },
      batch(2000, 20),
      perCall,
    ),
    await row(
      'Server back after 2 s; `circuitBreaker()`',
      { down: [0, recoversAt] },
      { plugins: [circuitBreaker()] },
      steadyLoad(100, 8),
      ({ hits }) => {
        const { at } = hits.find(({ status }) => status === 200);
        return `resumes ${((at - recoversAt) / 1000).toFixed(1)} s later`;
      },
    ),
    await row(
      '5% of attempts fail; `servicePolicy()`',
      { failureRate: 0.05 },
      { ...servicePolicy(), wait: undefined },
      batch(20_000, 50),
      ({ result: succeeded }) => `${(succeeded / 200).toFixed(3)}% succeed`,
    ),
    await row(
      '500 at once, 50 allowed a second; `sharedCooldown()`',
      RATE_LIMITED,
      { plugins: [sharedCooldown()], wait: undefined },
      batch(500, 500),
      refusalsAndTime,
    ),
    await row(
      '200 at once, 50 allowed a second; `servicePolicy()`',
      RATE_LIMITED,
      { ...servicePolicy(), wait: undefined },
      batch(200, 200),
      refusalsAndTime,
    ),
  ];
  printTable('Outages', ['Scenario; our policy', ...PLUGINS], rows);
}
