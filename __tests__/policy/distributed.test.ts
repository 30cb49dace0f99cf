import fc from 'fast-check';
import {
  BurstyRateLimiter,
  RLWrapperBlackAndWhite,
  RLWrapperTimeouts,
  RateLimiterMemory,
  RateLimiterUnion,
} from 'rate-limiter-flexible';
import { distributedRateLimit } from '../../lib/distributed/index.js';
import { concurrencyLimit, installRetry, rateLimit } from '../../lib/index.js';
import { BASE_URL, failure, mocked, never, reasonOf, times } from '../support/helpers.js';
import { runProgram } from '../support/programs.js';

beforeEach(() => jest.useFakeTimers());
afterEach(() => jest.useRealTimers());

const limiterOf = (points, options = {}) =>
  new RateLimiterMemory({ points, duration: 1, ...options });

/** A process of its own, as far as the plugin can tell. */
function machine(limiter, replies, options = {}, policy = {}) {
  const { api, sent } = mocked(replies);
  const plugin = distributedRateLimit(limiter, options);
  installRetry(api, { retries: 0, ...policy, plugins: [plugin, ...(policy.plugins ?? [])] });
  return { api, sent, plugin };
}

/** One machine's connection to a shared limiter. `fault(key)` may answer in the store's place. */
function connect(limiter) {
  const link = Object.assign(Object.create(limiter), { fault: undefined });
  for (const name of ['consume', 'get', 'set']) {
    link[name] = (key, ...rest) => link.fault?.(key) ?? limiter[name](key, ...rest);
  }
  return link;
}

const gone = () => Promise.reject(Object.assign(new Error('gone'), { code: 'ECONNREFUSED' }));
const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
const byPath = { key: ({ config }) => config.url };

/** How many of `count` calls made at once have been sent after each of the waits. */
async function sentAfter({ api, sent }, count, waits) {
  times(count, () => api.get('/'));
  const counts = [];
  for (const ms of waits) counts.push(await after(ms).then(() => sent.length));
  return counts;
}

const after = async (ms, promise) =>
  (await Promise.all([promise, jest.advanceTimersByTimeAsync(ms)]))[0];

test('waiting calls go in order, for a few store commands a window', async () => {
  const limiter = limiterOf(10);
  const consume = jest.spyOn(limiter, 'consume');
  const { api, sent } = machine(limiter, [200]);
  times(50, (id) => api.get('/', { params: { id } }));
  await jest.advanceTimersByTimeAsync(2500);
  expect(sent.map(({ params }) => params.id)).toEqual([...Array(30).keys()]);
  expect(consume.mock.calls.length).toBeLessThanOrEqual(6);
});

test.each([
  [{ maxWait: 500 }, 10],
  [{ maxQueue: 5 }, 15],
])('%j refuses only those who would have to wait', async (options, count) => {
  const { api, sent } = machine(limiterOf(10), [200], options);
  const results = await after(
    1000,
    times(20, () => api.get('/')),
  );
  expect([sent.length, results[19].reason.code]).toEqual([count, 'ERR_RATE_LIMITED']);
});

test("one machine's Retry-After holds another, for as long as was asked", async () => {
  const limiter = limiterOf(10);
  const [first, second] = [
    machine(limiter, [[429, { 'retry-after': '2.5' }]]),
    machine(limiter, [200]),
  ];
  await after(0, failure(first.api.get('/')));
  second.api.get('/');
  await jest.advanceTimersByTimeAsync(2499);
  expect(second.sent).toHaveLength(0);
  await jest.advanceTimersByTimeAsync(1);
  expect(second.sent).toHaveLength(1);
});

test('a hint beyond maxRetryAfter refuses calls elsewhere, and is stored for no longer', async () => {
  const limiter = limiterOf(10);
  const first = machine(limiter, [[429, { 'retry-after': '86400' }]], {}, { maxRetryAfter: 5000 });
  const second = machine(limiter, [200]);
  await after(0, failure(first.api.get('/')));
  expect(await limiter.get(`pause:${BASE_URL}`)).toMatchObject({
    msBeforeNext: 5000,
    consumedPoints: 86_400_000,
  });
  expect(await after(5000, reasonOf(second.api.get('/')))).toBe('rate-limited');
  expect((await second.api.get('/')).status).toBe(200);
});

describe.each([
  ['fails', gone],
  ['never answers', never],
])('a store that %s', (_, answer) => {
  const deadLimiter = () => Object.assign(limiterOf(1), { get: jest.fn(answer), consume: answer });

  test("lets calls go with 'allow', is reported once, and is left alone", async () => {
    const report = jest.spyOn(console, 'error').mockImplementation(() => {});
    const limiter = deadLimiter();
    const { api, sent } = machine(limiter, [200], { onStoreError: 'allow' });
    await after(
      500,
      times(10, () => api.get('/')),
    );
    await api.get('/');
    expect([sent.length, report.mock.calls.length, limiter.get.mock.calls.length]).toEqual([
      11, 1, 1,
    ]);
  });

  test("refuses them with 'reject'", async () => {
    const { api } = machine(
      deadLimiter(),
      [200],
      { onStoreError: 'reject', report() {} },
      { retries: 3 },
    );
    const error = await after(500, failure(api.get('/')));
    expect([error.code, error.config.retryState.attempt, error.cause.name]).toEqual([
      'ERR_RATE_LIMITED',
      1,
      'Error',
    ]);
  });
});

describe.each([
  ['fails', gone],
  ['never answers', never],
])('while a store %s', (_, fault) => {
  test("a process keeps to the limiter's rate by itself", async () => {
    const link = Object.assign(connect(limiterOf(5)), { fault });
    const report = jest.fn();
    const sentAt = [];
    await sentAfter(
      machine(link, [() => (sentAt.push(Date.now()), [200])], { report }),
      300,
      [9990],
    );
    expect(sentAt).toHaveLength(50);
    sentAt.slice(5).forEach((at, index) => expect(at - sentAt[index]).toBeGreaterThanOrEqual(1000));
    expect(report).toHaveBeenCalledTimes(1);
  });

  test('what the store granted earlier in the window still counts', async () => {
    const link = connect(limiterOf(5, { duration: 10 }));
    const one = machine(link, [200], { report() {} });
    await sentAfter(one, 3, [0]);
    link.fault = fault;
    expect(await sentAfter(one, 20, [9000, 2000])).toEqual([5, 10]);
  });

  test.each([3600, 0])('so does what others had used, in a window of %i s', async (duration) => {
    const limiter = limiterOf(100, { duration });
    await limiter.consume(BASE_URL, 89);
    const link = connect(limiter);
    const one = machine(link, [200], { report() {} });
    await sentAfter(one, 1, [600_000]);
    link.fault = fault;
    expect(await sentAfter(one, 300, [5000])).toEqual([11]);
  });

  test('what was sent without it still counts when it fails again', async () => {
    const link = connect(limiterOf(10, { duration: 60 }));
    const one = machine(link, [200], { report() {} });
    for (link.fault of [undefined, fault, undefined]) await sentAfter(one, 2, [2000]);
    link.fault = fault;
    expect(await sentAfter(one, 20, [2000])).toEqual([10]);
  });

  test('a pause is shared once it is back, and ends on time', async () => {
    const limiter = limiterOf(10);
    const link = Object.assign(connect(limiter), { fault });
    const first = machine(link, [[429, { 'retry-after': '6' }]], { report() {} });
    const call = failure(first.api.get('/'));
    while (first.sent.length === 0) await after(1);
    await after(2500, call);
    link.fault = undefined;
    await after(500);
    expect(await sentAfter(machine(limiter, [200]), 1, [2990, 20])).toEqual([0, 1]);
  });

  test('a pause that has ended meanwhile is not shared, and leaves no timer', async () => {
    const link = Object.assign(connect(limiterOf(10)), { fault });
    const set = jest.spyOn(link, 'set');
    const { api } = machine(link, [[429, { 'retry-after': '2' }]], { report() {} });
    await after(2600, failure(api.get('/')));
    link.fault = undefined;
    await after(2000);
    expect([set.mock.calls.length, jest.getTimerCount()]).toEqual([0, 0]);
  });

  test('for one key only, the others are served and the error is reported once', async () => {
    const link = connect(limiterOf(100));
    link.fault = (key) => (key.endsWith('/bad') ? fault() : undefined);
    const report = jest.fn();
    const { api } = machine(link, [200], { ...byPath, onStoreError: 'reject', report });
    for (let round = 0; round < 5; round++) {
      expect(await after(600, reasonOf(api.get('/bad')))).toBe('rate-limited');
      expect((await after(0, api.get('/good'))).status).toBe(200);
    }
    expect(report).toHaveBeenCalledTimes(1);
  });

  test('many keys make one report, and the next outage makes another', async () => {
    const link = connect(limiterOf(100));
    const report = jest.fn();
    const { api } = machine(link, [200], { ...byPath, report });
    for (link.fault of [fault, undefined, fault]) {
      await after(
        1500,
        times(20, (id) => api.get(`/${id}`)),
      );
    }
    expect(report).toHaveBeenCalledTimes(2);
  });
});

test('a store that has gone silent does not cost each new key the whole timeout', async () => {
  const link = Object.assign(connect(limiterOf(5)), { fault: never });
  const one = machine(link, [200], { ...byPath, report() {} });
  await after(
    500,
    times(2, (id) => one.api.get(`/${id}`)),
  );
  expect(await sentAfter(one, 1, [60])).toEqual([3]);
});

test('a store that cannot take a pause still keeps the limit', async () => {
  const limiter = Object.assign(limiterOf(2, { duration: 10 }), { set: gone });
  const report = jest.fn();
  const one = machine(limiter, [[429, { 'retry-after': '0.2' }], 200], {
    report,
    onStoreError: 'allow',
  });
  await after(0, failure(one.api.get('/')));
  expect(await sentAfter(one, 10, [100, 3000])).toEqual([1, 2]);
  expect(report).toHaveBeenCalledTimes(1);
});

test('a refusal says when to come back, and queued() counts by key', async () => {
  const { api, plugin } = machine(limiterOf(2), [200], { ...byPath, maxQueue: 3 });
  times(5, () => api.get('/a'));
  times(3, () => api.get('/b'));
  await after(300);
  expect([plugin.queued('/a'), plugin.queued('/b'), plugin.queued()]).toEqual([3, 1, 4]);
  expect((await after(0, failure(api.get('/a')))).retryAfter).toBe(700);
  await after(1700);
  expect(plugin.queued()).toBe(0);
});

test('withoutPlugins drops it', async () => {
  const { api, sent } = machine(limiterOf(1), [200]);
  times(5, () => api.get('/', { retry: { withoutPlugins: ['distributedRateLimit'] } }));
  await after(0);
  expect(sent).toHaveLength(5);
});

test('calls that have finished or were cancelled leave no timer', async () => {
  // The memory store has a timer for each key that expires.
  const { api } = machine(limiterOf(1, { duration: 0 }), [200]);
  await after(0, api.get('/'));
  expect(jest.getTimerCount()).toBe(0);
  const controller = new AbortController();
  const held = reasonOf(api.get('/', { signal: controller.signal }));
  await after(100);
  controller.abort();
  expect([await held, jest.getTimerCount()]).toEqual(['canceled', 0]);
});

describe('beside other limits', () => {
  const slowly = (ms) => () => sleep(ms).then(() => [200]);
  const tenantKeys = [
    ['the same key', {}],
    ['a key for each tenant', byPath],
  ];

  test('attempts that slots held back do not leave in a bunch', async () => {
    const sentAt = [];
    const reply = () =>
      slowly(sentAt.push(Date.now()) <= 3 ? 6000 - (Date.now() - sentAt[0]) : 0)();
    const one = machine(limiterOf(1), [reply], {}, { plugins: [concurrencyLimit({ max: 3 })] });
    expect(await sentAfter(one, 8, [12_000])).toEqual([8]);
    sentAt.slice(1).forEach((at, index) => expect(at - sentAt[index]).toBeGreaterThanOrEqual(1000));
  });

  test("a tenant's backlog holds no shared slot", async () => {
    const { api } = machine(limiterOf(1), [200], byPath, {
      plugins: [concurrencyLimit({ max: 2 })],
    });
    times(20, () => api.get('/busy'));
    await after(100);
    expect((await after(0, api.get('/quiet'))).status).toBe(200);
  });

  test("a backlog at a tenant's own limit takes no shared points, and is not refused", async () => {
    const limiter = limiterOf(3);
    const plugins = [rateLimit({ perSecond: 1, ...byPath })];
    const { api, sent } = machine(limiter, [200], { maxWait: 1500, maxQueue: 4 }, { plugins });
    const backlog = times(10, () => api.get('/busy'));
    await after(3100);
    expect((await limiter.get(BASE_URL)).consumedPoints).toBe(1);
    await after(
      9000,
      times(4, (id) => api.get(`/${id}`)),
    );
    await backlog;
    expect(sent).toHaveLength(14);
  });

  test.each(tenantKeys)(
    'a pause elsewhere holds those who waited for a slot, under %s',
    async (_, options) => {
      const limiter = limiterOf(100, { duration: 60 });
      const plugins = [concurrencyLimit({ max: 1 })];
      const one = machine(limiter, [slowly(500)], options, { plugins });
      await sentAfter(one, 5, [200]);
      const other = machine(limiter, [[429, { 'retry-after': '2' }]], options);
      await after(0, failure(other.api.get('/')));
      expect(await sentAfter(one, 0, [1990, 20, 2000])).toEqual([1, 2, 5]);
    },
  );

  test.each(tenantKeys)(
    'points are not taken for attempts without a slot, under %s',
    async (_, options) => {
      const limiter = limiterOf(50);
      const plugins = [concurrencyLimit({ max: 1 })];
      const one = machine(limiter, [slowly(300)], options, { plugins });
      await sentAfter(one, 100, [2000]);
      const consume = jest.spyOn(limiter, 'consume');
      expect(await sentAfter(one, 0, [5000])).toEqual([24]);
      // 17 attempts were sent in five windows of 50.
      expect(consume.mock.calls.reduce((sum, [, points]) => sum + points, 0)).toBeLessThan(17 * 3);
    },
  );

  test('many keys behind shared slots go oldest first, for a few store commands each', async () => {
    const limiter = limiterOf(5);
    const [get, consume] = [jest.spyOn(limiter, 'get'), jest.spyOn(limiter, 'consume')];
    const plugins = [concurrencyLimit({ max: 2 })];
    const { api, sent } = machine(limiter, [slowly(100)], byPath, { plugins });
    await after(
      15_000,
      times(300, (id) => api.get(`/${id}`)),
    );
    expect(sent.map(({ url }) => Number(url.slice(1)))).toEqual([...Array(300).keys()]);
    expect(get.mock.calls.length).toBeLessThan(300 * 10);
    expect(consume.mock.calls.length).toBeLessThan(300 * 2);
  });

  test('keys that wait for a limit of their own do not keep other keys from the store', async () => {
    const plugins = [rateLimit({ perSecond: 0.01, ...byPath }), concurrencyLimit({ max: 2 })];
    const { api, sent } = machine(limiterOf(5), [slowly(10)], byPath, { plugins });
    times(90, (id) => api.get(`/${id % 30}`));
    await after(1000);
    api.get('/new');
    await after(100);
    expect(sent).toHaveLength(31);
  });

  test('time behind another limit does not count for maxWait', async () => {
    const plugins = [concurrencyLimit({ max: 1 })];
    const one = machine(limiterOf(2), [slowly(300)], { maxWait: 900 }, { plugins });
    expect(await sentAfter(one, 10, [6000])).toEqual([10]);
  });

  test.each([0, 80])('two limiters both hold, on stores that answer in %i ms', async (ms) => {
    const distant = (limiter) => {
      const link = connect(limiter);
      link.get = (key) => sleep(ms).then(() => limiter.get(key));
      return link;
    };
    const plugins = [distributedRateLimit(distant(limiterOf(12, { duration: 10 })))];
    const one = machine(distant(limiterOf(5)), [200], {}, { plugins });
    expect(await sentAfter(one, 40, [900, 1000, 7000, 2000])).toEqual([5, 10, 12, 17]);
  });
});

describe('fairness', () => {
  /** Makes one call after another, and looks at the store a moment later than the others do. */
  function quietMachine(limiter, gap) {
    const link = connect(limiter);
    link.get = (key) => sleep(2).then(() => limiter.get(key));
    const quiet = machine(link, [200]);
    (async () => {
      for (;;) await quiet.api.get('/').then(() => sleep(gap));
    })();
    return quiet;
  }

  test.each([{}, { blockDuration: 60 }])(
    'a backlog leaves a quiet process its calls: %j',
    async (options) => {
      const limiter = limiterOf(20, options);
      const busy = machine(limiter, [200]);
      times(300, () => busy.api.get('/'));
      const quiet = quietMachine(limiter, 200);
      await after(9900);
      // It wants 5 a second. The first window is gone before it asks, and the second leaves it little.
      expect(quiet.sent.length).toBeGreaterThanOrEqual(35);
      expect(busy.sent.length + quiet.sent.length).toBe(200);
    },
  );

  test.each([
    [3, 30],
    [12, 24],
    [4, 1],
  ])('%i backlogs share %i points a second', async (count, points) => {
    const limiter = limiterOf(points);
    const machines = Array.from({ length: count }, () => machine(limiter, [200]));
    // The order of processes with equal claims is random.
    let seed = 1;
    jest
      .spyOn(Math, 'random')
      .mockImplementation(() => (seed = (seed * 48271) % 2147483647) / 2147483647);
    const seconds = points === 1 ? 100 : 15;
    const share = (points * seconds) / count;
    for (const { api } of machines) times(share * 3, () => api.get('/'));
    await after(seconds * 1000 - 1);
    const counts = machines.map(({ sent }) => sent.length);
    expect(Math.min(...counts)).toBeGreaterThan(share / 2);
    expect(counts.reduce((a, b) => a + b)).toBeGreaterThan(points * seconds * 0.95);
  });

  test('a point used by a process that has gone costs a job little', async () => {
    const limiter = limiterOf(100, { duration: 3600 });
    await limiter.consume(BASE_URL, 1);
    expect(await sentAfter(machine(limiter, [200]), 190, [0, 3_601_000])).toEqual([99, 190]);
  });

  test('what is left for others is used in the end, and not left again', async () => {
    const limiter = limiterOf(40);
    await limiter.consume(BASE_URL, 10);
    const counts = await sentAfter(machine(limiter, [200]), 200, [0, 1100, 850, 100]);
    expect(counts).toEqual([30, 35, 70, 110]);
  });

  test('a process that is alone gets each window whole', async () => {
    const counts = await sentAfter(machine(limiterOf(40), [200]), 200, [0, 1000, 1000]);
    expect(counts).toEqual([40, 80, 120]);
  });

  test.each([{ maxWait: 0 }, { maxQueue: 0 }])(
    'giving way refuses nobody under %j',
    async (options) => {
      const limiter = limiterOf(16);
      const one = machine(limiter, [200], options);
      await limiter.consume(BASE_URL, 1);
      expect(await sentAfter(one, 20, [1000])).toEqual([15]);
      expect(await sentAfter(one, 20, [0])).toEqual([31]);
    },
  );
});

test('under any mix of limits, outages and cancellations, the limit holds and every call settles', async () => {
  const upTo = (max) => fc.integer({ min: 0, max });
  const scenarios = fc.record({
    points: fc.integer({ min: 1, max: 12 }),
    blockDuration: fc.constantFrom(0, 60),
    options: fc.record({ maxWait: upTo(3000), maxQueue: upTo(8) }, { requiredKeys: [] }),
    isKeyed: fc.boolean(),
    others: fc.subarray([
      () => concurrencyLimit({ max: 2 }),
      () => concurrencyLimit({ max: 1, ...byPath }),
      () => rateLimit({ perSecond: 3, ...byPath }),
      () => distributedRateLimit(limiterOf(4)),
    ]),
    outage: fc.record({
      from: upTo(3000),
      ms: upTo(2000),
      fault: fc.constantFrom(undefined, gone, never),
    }),
    calls: fc.array(
      fc.record({
        at: fc.oneof(upTo(5), upTo(3000)),
        by: fc.constantFrom(0, 0, 0, 1, 2),
        path: fc.oneof(upTo(1), upTo(40)),
        takes: upTo(700),
        luck: upTo(9),
      }),
      { minLength: 20, maxLength: 60 },
    ),
  });
  const holds = async ({ points, blockDuration, options, isKeyed, others, outage, calls }) => {
    const limiter = limiterOf(points, { blockDuration });
    const link = connect(limiter);
    const sentInWindow = new Map();
    const reply = async ({ url, params: { takes, luck } }) => {
      const key = isKeyed ? url : BASE_URL;
      const now = Date.now();
      const window = `${key} ${now + (await limiter.get(key)).msBeforeNext}`;
      sentInWindow.set(window, (sentInWindow.get(window) ?? 0) + 1);
      await sleep(takes);
      return luck === 0 ? [429, '', { 'retry-after': '1' }] : [200];
    };
    const settings = { ...options, ...(isKeyed && byPath), onStoreError: 'reject', report() {} };
    const machines = [0, 1, 2].map(() =>
      machine(link, [reply], settings, { plugins: others.map((make) => make()) }),
    );
    setTimeout(() => (link.fault = outage.fault), outage.from);
    setTimeout(() => (link.fault = undefined), outage.from + outage.ms);
    const ends = [];
    for (const { at, by, path, ...params } of calls) {
      const controller = new AbortController();
      if (params.luck === 1) setTimeout(() => controller.abort(), at + params.takes);
      sleep(at)
        .then(() => machines[by].api.get(`/${path}`, { params, signal: controller.signal }))
        .then(
          ({ status }) => ends.push(status),
          (error) => ends.push(error.response?.status ?? error.code),
        );
    }
    await jest.runAllTimersAsync();
    expect(ends).toHaveLength(calls.length);
    expect([200, 429, 'ERR_CANCELED', 'ERR_RATE_LIMITED']).toEqual(expect.arrayContaining(ends));
    expect(Math.max(...sentInWindow.values())).toBeLessThanOrEqual(points);
    expect(machines.map(({ plugin }) => plugin.queued())).toEqual([0, 0, 0]);
    if (!outage.fault && Object.keys(options).length === 0)
      expect(ends).not.toContain('ERR_RATE_LIMITED');
  };
  jest.spyOn(Math, 'random').mockReturnValue(0.5);
  await fc.assert(fc.asyncProperty(scenarios, holds), {
    seed: 1,
    numRuns: 30,
    endOnFailure: true,
  });
});

describe('kinds of limiter', () => {
  const timeouts = (limiter, options = {}) =>
    new RLWrapperTimeouts({ limiter, timeoutMs: 200, ...options });
  const lists = (limiter, options = {}) => new RLWrapperBlackAndWhite({ limiter, ...options });
  const handWritten = (inner, settings = {}) => ({
    ...settings,
    consume: inner.consume.bind(inner),
    get: inner.get.bind(inner),
    set: inner.set.bind(inner),
  });

  test.each([
    ['fractional points', () => limiterOf(5.5)],
    ['blockDuration', () => limiterOf(5, { blockDuration: 60 })],
    ['a timeout wrapper', () => timeouts(limiterOf(5))],
    ['wrappers around blockDuration', () => lists(timeouts(limiterOf(5, { blockDuration: 60 })))],
    [
      'a black list of all other keys',
      () => lists(limiterOf(5), { isBlackListed: (key) => key !== BASE_URL }),
    ],
    ['a hand-written one', () => handWritten(limiterOf(5))],
  ])('%s keeps its rate', async (_, make) => {
    const [report, warn] = [jest.fn(), jest.spyOn(console, 'warn')];
    expect(await sentAfter(machine(make(), [200], { report }), 30, [500, 1000, 1000])).toEqual([
      5, 10, 15,
    ]);
    expect([report.mock.calls, warn.mock.calls]).toEqual([[], []]);
  });

  const BLOCKING = { points: 5, duration: 1, blockDuration: 60 };

  test.each([
    ['less than one point', () => limiterOf(0.5), 1],
    ['less than one point', () => limiterOf(0.5, { blockDuration: 60 }), 1],
    ['less than one point', () => handWritten(limiterOf(0.5), { points: 0.5 }), 1],
    ['no penalty', () => handWritten(limiterOf(5, BLOCKING), BLOCKING), 5],
  ])('one with %s warns once, and keeps a rate (%#)', async (problem, make, rate) => {
    const warn = jest.spyOn(console, 'warn').mockImplementation();
    const counts = await sentAfter(machine(make(), [200]), 30, [500, 1000, 1000]);
    expect(counts).toEqual([rate, 2 * rate, 3 * rate]);
    expect(warn.mock.calls).toEqual([[expect.stringContaining(problem)]]);
  });

  test('execEvenly inside a wrapper warns once, and spreads the attempts', async () => {
    const warn = jest.spyOn(console, 'warn').mockImplementation();
    const limiter = timeouts(limiterOf(50, { execEvenly: true }), { timeoutMs: 2000 });
    const [early, late] = await sentAfter(machine(limiter, [200]), 30, [200, 2000]);
    expect([early > 1 && early <= 11, late]).toEqual([true, 30]);
    expect(warn.mock.calls).toEqual([[expect.stringContaining('execEvenly')]]);
  });

  test('a key on the white list has no limit', async () => {
    const limiter = lists(limiterOf(5), { whiteList: [BASE_URL] });
    expect(await sentAfter(machine(limiter, [200]), 30, [0])).toEqual([30]);
  });

  test('a key on the black list refuses calls, and does not hold them for ever', async () => {
    const limiter = lists(limiterOf(5), { blackList: [BASE_URL] });
    const error = await after(0, failure(machine(limiter, [200]).api.get('/')));
    expect([error.code, error.retryAfter]).toEqual(['ERR_RATE_LIMITED', undefined]);
    expect(error.message).toMatch(/allows none/);
  });

  test.each([1, 0])('points: 0 holds calls until it is raised (duration: %i)', async (duration) => {
    const limiter = limiterOf(0, { duration });
    const one = machine(limiter, [200]);
    expect(await sentAfter(one, 3, [2500])).toEqual([0]);
    limiter.points = 3;
    await after(1000);
    expect(one.sent).toHaveLength(3);
  });

  test('an insurance of less than one point holds calls until the store is back', async () => {
    const link = Object.assign(connect(limiterOf(3)), { fault: gone });
    link.insuranceLimiter = limiterOf(0.75);
    const one = machine(link, [200], { report() {} });
    expect(await sentAfter(one, 3, [1500])).toEqual([0]);
    link.fault = undefined;
    await after(2000);
    expect(one.sent).toHaveLength(3);
  });

  test('duration: 0 holds calls until points are given back, and wastes none', async () => {
    const limiter = limiterOf(5, { duration: 0 });
    const one = machine(limiter, [200]);
    await sentAfter(one, 3, [0]);
    expect(await sentAfter(one, 10, [5000])).toEqual([5]);
    await limiter.reward(BASE_URL, 4);
    expect(await sentAfter(one, 0, [1000, 5000])).toEqual([9, 9]);
  });

  test('a change of points applies from the next window', async () => {
    const limiter = limiterOf(2);
    const one = machine(limiter, [200]);
    await sentAfter(one, 30, [0]);
    limiter.points = 10;
    expect(await sentAfter(one, 0, [1000])).toEqual([12]);
  });

  test.each([gone, never])(
    'insurance stands in at its own rate, ahead of onStoreError',
    async (fault) => {
      const link = Object.assign(connect(limiterOf(10)), { fault });
      const limiter = timeouts(link, { insuranceLimiter: limiterOf(2) });
      const report = jest.fn();
      const one = machine(limiter, [200], { onStoreError: 'reject', report });
      expect(await sentAfter(one, 30, [900, 1000])).toEqual([2, 4]);
      expect(report).toHaveBeenCalledTimes(1);
    },
  );

  test('cluster workers share the limit and a pause', async () => {
    jest.useRealTimers();
    const result = JSON.parse(await runProgram('__tests__/fixtures/cluster-workers.js'));
    expect(result).toEqual({ first: [429], second: ['ERR_RATE_LIMITED'], limited: 5, reports: 0 });
  });

  test.each([
    [/limiter must be/, { get() {}, set() {} }],
    [/in place of a union/, new RateLimiterUnion(limiterOf(1), limiterOf(2))],
    [/consume, get and set/, new BurstyRateLimiter(limiterOf(1), limiterOf(2))],
    [/execEvenly/, limiterOf(1, { execEvenly: true })],
    [/points must be a number/, { consume() {}, get() {}, set() {} }],
  ])('one that cannot work is refused with %s', (reason, limiter) => {
    expect(() => distributedRateLimit(limiter, { onStoreError: 'local' })).toThrow(reason);
  });
});
