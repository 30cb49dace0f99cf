import { getEventListeners } from 'node:events';
import fc from 'fast-check';
import * as lib from '../../lib/index.js';
import { times } from '../support/helpers.js';
import { moveTimersTo, simulate } from './support/simulate.js';

const SEED = 20_261_220;
const ROUNDING = 1e-3;

const small = (max, min = 1) => fc.integer({ min, max });
const oneOf = fc.constantFrom;

const LIMIT = fc.oneof(
  fc.record({ name: oneOf('concurrencyLimit'), options: fc.record({ max: small(3) }) }),
  fc.record({
    name: oneOf('rateLimit'),
    options: fc.record({ perSecond: oneOf(2, 10, 40), burst: small(3) }),
  }),
  fc.record({
    name: oneOf('rateLimit'),
    options: fc.record({ limit: small(4), window: oneOf(100, 700) }),
  }),
);
const OTHER = fc.record({
  name: oneOf('sharedCooldown', 'sharedCooldown', 'adaptiveRateLimit'),
  options: fc.constant({}),
});
const GUARD = oneOf(
  { name: 'circuitBreaker', options: { consecutiveFailures: 4, openFor: 300 } },
  { name: 'retryBudget', options: { reserve: 8 } },
  { name: 'own', options: {} },
);
const PLUGIN = fc.record({
  spec: fc.oneof({ arbitrary: LIMIT, weight: 4 }, { arbitrary: OTHER, weight: 2 }, GUARD),
  keyedBy: oneOf(undefined, 'tenant', 'path'),
  // A plugin is installed for every call, or given with each request to one path.
  onlyFor: oneOf(undefined, undefined, 'x', 'y'),
});
const CALL = fc.record({
  tenant: oneOf('a', 'b', 'c'),
  path: oneOf('x', 'y'),
  startAt: oneOf(0, 0, 30, 250, 900),
  latency: oneOf(1, 20, 300),
  faults: fc.array(oneOf(503, 429, 'pause', 'throw'), { maxLength: 2 }),
  cancelAfter: fc.option(small(1500), { freq: 2, nil: undefined }),
  deadline: oneOf(undefined, undefined, undefined, 5000),
});

const groupBy = (items, keyOf) => {
  const groups = new Map();
  for (const item of items) groups.set(keyOf(item), [...(groups.get(keyOf(item)) ?? []), item]);
  return [...groups.values()];
};

/** What each limit promises about the attempts of one key, which are listed as they were sent. */
function isKept({ name, options: { max, perSecond, burst, limit, window } }, attempts) {
  return attempts.every(({ at, step }, index) => {
    const earlier = attempts.slice(0, index);
    const ended = earlier.filter(({ endStep }) => endStep < step);
    if (max) return earlier.length - ended.length < max;
    if (limit) {
      const expired = ended.filter(({ endedAt }) => endedAt + window <= at + ROUNDING);
      return earlier.length - expired.length < limit;
    }
    if (perSecond) {
      return earlier.every(
        (other, from) =>
          index - from + 1 <= burst + ((at - other.at + ROUNDING) * perSecond) / 1000,
      );
    }
    if (name !== 'sharedCooldown') return true;
    // An attempt may leave in the same instant as the answer that starts a pause.
    return ended.every(({ pause, endedAt }) => !pause || at === endedAt || at >= endedAt + pause);
  });
}

async function run(descriptions, calls) {
  let step = 0;
  let permitsOut = 0;
  const attempts = [];
  const current = new Map();
  const plugins = descriptions.map(({ spec, keyedBy, onlyFor }) => {
    const key = keyedBy && (({ config }) => config.params[keyedBy]);
    const own = { admit: () => (permitsOut++, { release: () => permitsOut-- }) };
    const plugin = spec.name === 'own' ? own : lib[spec.name]({ ...spec.options, key });
    return { spec, keyedBy, onlyFor, plugin };
  });
  const pluginsFor = (path) =>
    plugins.filter(({ onlyFor }) => onlyFor === path).map(({ plugin }) => plugin);
  const recorder = {
    admitOrder: -10,
    admit({ config: { params }, attempt }) {
      if (current.get(params.id)?.attempt !== attempt)
        current.set(params.id, { ...params, attempt, arrival: step++ });
      const record = current.get(params.id);
      const release = (end) =>
        end &&
        Object.assign(record, { endedAt: clock.now(), endStep: step++, pause: end.retryAfter });
      return { release };
    },
    onAttempt: ({ config }) =>
      attempts.push(
        Object.assign(current.get(config.params.id), { at: clock.now(), step: step++ }),
      ),
  };
  const { get, clock } = simulate(
    { plugins: [recorder, ...pluginsFor(undefined)] },
    async ({ id }) => {
      const fault = calls[id].faults[current.get(id).attempt - 1] ?? 200;
      await clock.sleep(calls[id].latency);
      if (fault === 'throw') throw new Error('the adapter broke');
      return fault === 'pause' ? [429, { 'retry-after': '1' }] : fault;
    },
  );
  const results = await times(calls.length, async (id) => {
    const { tenant, path, startAt, cancelAfter, deadline } = calls[id];
    const controller = new AbortController();
    await clock.sleep(startAt);
    if (cancelAfter) clock.sleep(cancelAfter).then(() => controller.abort());
    const retry = { plugins: pluginsFor(path), deadline };
    return get({ id, tenant, path }, retry, { signal: controller.signal });
  });
  return { plugins, attempts, results, permitsOut, get, clock, pluginsFor };
}

test('under any plugins, keys, faults and cancellations, every limit holds and nothing leaks', async () => {
  const plugins = fc.array(PLUGIN, { minLength: 1, maxLength: 5 });
  const calls = fc.array(CALL, { minLength: 8, maxLength: 30, size: 'max' });
  const property = fc.asyncProperty(plugins, calls, async (descriptions, calls) => {
    const { plugins, attempts, results, permitsOut } = await run(descriptions, calls);

    for (const { spec, keyedBy, onlyFor, plugin } of plugins) {
      const own = attempts.filter(({ path }) => !onlyFor || path === onlyFor);
      for (const group of groupBy(own, (attempt) => attempt[keyedBy]))
        expect([spec, isKept(spec, group)]).toEqual([spec, true]);
      expect(plugin.queued?.() ?? 0).toBe(0);
    }
    expect(permitsOut).toBe(0);

    // A breaker sends attempts back to the start, and may refuse them there.
    const hasGuard = plugins.some(({ spec }) => /Breaker|Budget/.test(spec.name));
    if (hasGuard) return;
    // Under an adaptive limit, a call that was told to wait may keep its place.
    const isAdaptive = plugins.some(({ spec }) => spec.name === 'adaptiveRateLimit');
    const newcomers = attempts.filter(
      ({ id, attempt }) => !isAdaptive || calls[id].faults[attempt - 2] !== 'pause',
    );
    for (const line of groupBy(newcomers, ({ tenant, path }) => tenant + path)) {
      const overtakers = line.filter(({ arrival, at }, index) =>
        line.slice(index).some((later) => later.arrival < arrival && later.at > at),
      );
      expect(overtakers).toEqual([]);
    }
    const mayFail = ({ cancelAfter, deadline, faults }) =>
      cancelAfter || deadline || faults.includes('throw');
    expect(calls.filter((call, id) => !mayFail(call) && !results[id].value)).toEqual([]);
  });
  await fc.assert(property, { seed: SEED, numRuns: 120 });
}, 120_000);

test('a call that needs several limits is served while others keep each of them busy', async () => {
  const busy = fc.record({ spec: LIMIT, offset: small(99), latency: small(120, 40) });
  const property = fc.asyncProperty(fc.array(busy, { minLength: 2, maxLength: 3 }), async (all) => {
    const limits = all.map(({ spec }) => lib[spec.name](spec.options));
    const { get, clock } = simulate({}, ({ latency }) => clock.sleep(latency).then(() => 200));
    const giveUpAt = 20_000;
    let servedAt = Infinity;
    const traffic = all.map(async ({ offset, latency }, index) => {
      await clock.sleep(offset);
      await times(5, async () => {
        while (clock.now() < Math.min(servedAt, giveUpAt))
          await get({ latency }, { plugins: [limits[index]] });
      });
    });
    await clock.sleep(200);
    await get({ latency: 1 }, { plugins: limits });
    servedAt = clock.now();
    await Promise.all(traffic);
    expect(servedAt).toBeLessThan(giveUpAt);
  });
  await fc.assert(property, { seed: SEED, numRuns: 25 });
}, 120_000);

test('with hedge too, every limit holds, no write is copied, and nothing is left behind', async () => {
  const REQUEST = fc.record({
    latency: oneOf(1, 1, 20, 300, 2000),
    status: oneOf(200, 200, 200, 503, 429, 'pause'),
  });
  const HEDGED_CALL = fc.record({
    method: oneOf('get', 'get', 'get', 'put', 'post'),
    startAt: small(3000, 0),
    requests: fc.array(REQUEST, { minLength: 1, maxLength: 4 }),
    cancelAfter: fc.option(small(1500), { freq: 2, nil: undefined }),
    attemptTimeout: oneOf(undefined, 500),
  });
  const totals = { sent: 0, won: 0 };
  const specs = fc.array(fc.oneof(LIMIT, LIMIT, OTHER, GUARD), { maxLength: 3 });
  const calls = fc.array(HEDGED_CALL, { minLength: 8, maxLength: 20, size: 'max' });

  const property = fc.asyncProperty(specs, calls, async (specs, calls) => {
    let [step, permitsOut] = [0, 0];
    const own = { admitOrder: -10, admit: () => (permitsOut++, { release: () => permitsOut-- }) };
    const plugins = specs.map(({ name, options }) => lib[name]?.(options) ?? { ...own });
    const hedge = lib.hedge({ delay: 50, ratio: 1 });
    // The limits are held against the requests as the server saw them, copies included.
    const requests = [];
    const policy = { allowedMethods: 'all', plugins: [own, hedge, ...plugins] };
    const { api, clock } = simulate(policy, async ({ id, at }, _, { signal }) => {
      const earlier = requests.filter((request) => request.id === id);
      const { latency = 1, status = 200 } = calls[id].requests[earlier.length] ?? {};
      const request = { id, at, step: step++, isCopy: earlier.some(({ endStep }) => !endStep) };
      const end = () => Object.assign(request, { endedAt: clock.now(), endStep: step++ });
      requests.push(request);
      signal.addEventListener('abort', () => request.endStep ?? end(), { once: true });
      await clock.sleep(latency, signal);
      end().pause = status === 'pause' && 1000;
      return request.pause ? [429, { 'retry-after': '1' }] : status;
    });
    const timers = moveTimersTo(clock);
    const signals = [];
    await times(calls.length, async (id) => {
      const { method, startAt, cancelAfter, attemptTimeout = 1e6 } = calls[id];
      const controller = new AbortController();
      signals.push(controller.signal);
      await clock.sleep(startAt);
      // A cancel in the very instant of an answer would hide that answer from the plugins.
      if (cancelAfter) clock.sleep(cancelAfter + 0.37).then(() => controller.abort());
      const { signal } = controller;
      return api({ url: '/', method, params: { id }, retry: { attemptTimeout }, signal });
    });
    jest.restoreAllMocks();

    for (const spec of specs) expect([spec, isKept(spec, requests)]).toEqual([spec, true]);
    const copied = requests.filter(({ isCopy }) => isCopy).map(({ id }) => id);
    expect(copied.filter((id) => calls[id].method !== 'get')).toEqual([]);
    expect(new Set(copied).size).toBe(hedge.stats().sent);
    expect({
      open: requests.filter(({ endStep }) => !endStep).length,
      queued: plugins.filter((plugin) => plugin.queued?.()).length,
      listeners: signals.flatMap((signal) => getEventListeners(signal, 'abort')).length,
      timers: timers.size,
      permitsOut,
    }).toEqual({ open: 0, queued: 0, listeners: 0, timers: 0, permitsOut: 0 });
    for (const name of ['sent', 'won']) totals[name] += hedge.stats()[name];
  });
  await fc.assert(property, { seed: SEED, numRuns: 80 });
  expect(Math.min(totals.won, totals.sent - totals.won)).toBeGreaterThan(10);
}, 120_000);
