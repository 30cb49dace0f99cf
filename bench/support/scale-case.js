// One case of scale.js, in a process of its own so that the heap is its alone. Prints its figures.
import { setTimeout as sleep, setImmediate as nextTurn } from 'node:timers/promises';
import * as retry from 'axios-retry-policy';
import { OURS, client, withoutIo } from './subjects.js';
import { chance, runCalls } from './tools.js';

const [name, subject, countText] = process.argv.slice(2);
const count = Number(countText);

function heapInMb() {
  globalThis.gc();
  return process.memoryUsage().heapUsed / 1e6;
}

/** Time and heap for `calls` that pile up until `release`. The time leaves out the heap readings. */
async function pileUp(api, hasPiledUp, release) {
  const before = heapInMb();
  let started = performance.now();
  const done = runCalls(count, count, () => api.get('/'));
  while (!hasPiledUp()) await nextTurn();
  await nextTurn();
  let ms = performance.now() - started;
  const peak = heapInMb() - before;
  started = performance.now();
  release();
  if ((await done) !== count) throw new Error('some calls failed');
  ms += performance.now() - started;
  await nextTurn();
  return { ms, peak, after: heapInMb() - before };
}

/** Piles calls up behind `plugins`, on an adapter that answers nothing until it is released. */
function queueUp(plugins) {
  const { baseURL, adapter } = withoutIo();
  let release;
  const released = new Promise((resolve) => (release = resolve));
  const held = (config) => released.then(() => adapter(config));
  return pileUp(client(OURS, { baseURL, adapter: held }, { plugins }), () => true, release);
}

const CASES = {
  async attempts() {
    globalThis.setTimeout = (wake) => setImmediate(wake);
    const warmUp = 5000;
    const readings = [];
    let attempts = 0;
    const statusOf = () => {
      attempts += 1;
      if (attempts === warmUp || attempts === warmUp + count) readings.push(heapInMb());
      return readings.length < 2 ? 503 : 200;
    };
    await client(subject, withoutIo(statusOf), { retries: 2 * count, wait: 1 }).get('/');
    return { peak: readings[1] - readings[0] };
  },

  waiting() {
    const waits = [];
    globalThis.setTimeout = (wake) => void waits.push(wake);
    let attempts = 0;
    const api = client(
      subject,
      withoutIo(() => (++attempts > count ? 200 : 503)),
      { wait: 1000 },
    );
    return pileUp(
      api,
      () => waits.length === count,
      () => {
        // A wait that is woken a moment before its end sets one more timer.
        globalThis.setTimeout = (wake) => setImmediate(wake);
        waits.splice(0).forEach((wake) => wake());
      },
    );
  },

  queued: () => queueUp([retry.concurrencyLimit({ max: 10 })]),

  tenants() {
    let calls = 0;
    return queueUp([
      retry.concurrencyLimit({ max: 10 }),
      retry.rateLimit({ perSecond: 1e6, burst: 5 }),
      // The key is asked for once for each attempt, so every tenant has ten calls.
      retry.concurrencyLimit({ max: 1, key: () => `tenant ${calls++ % (count / 10)}` }),
    ]);
  },

  // Both limits are busy and neither's keys nest in the other's, so a queue that keeps one line for
  // each limit has to search the backlog for an attempt that can go.
  crossing() {
    let [byHost, byClass] = [0, 0];
    const hostOf = (id) => (chance(id, 1) < 0.5 ? 'a' : 'b');
    const classOf = (id) => (chance(id, 2) < 0.2 ? 'bulk' : 'urgent');
    return queueUp([
      retry.concurrencyLimit({ max: 5, key: () => hostOf(byHost++) }),
      retry.concurrencyLimit({ max: 6, key: () => classOf(byClass++) }),
    ]);
  },

  async origins() {
    const window = 10_000;
    const plugins = [
      retry.retryBudget({ window }),
      retry.circuitBreaker({ window }),
      retry.sharedCooldown(),
      retry.concurrencyLimit({ max: 10 }),
      retry.rateLimit({ perSecond: 10 }),
    ];
    const api = client(OURS, withoutIo(), { plugins });
    const before = heapInMb();
    const started = performance.now();
    // The adapter does no I/O, so these names are never looked up.
    await runCalls(count, 100, (id) => api.get(`http://host-${id}.invalid/`));
    const ms = performance.now() - started;
    const peak = heapInMb() - before;
    await sleep(window + 1500);
    const after = heapInMb() - before;
    // Using the instance here keeps it, and so its plugins, from being collected before the reading.
    await api.get('/');
    return { ms, peak, after };
  },
};

console.log(JSON.stringify(await CASES[name]()));
