import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { RateLimiterMemory, RateLimiterRedis } from 'rate-limiter-flexible';
import { createClient } from 'redis';
import { distributedRateLimit } from '../../lib/distributed/index.js';
import { installRetry } from '../../lib/index.js';
import { failure, mocked, reasonOf, times, until } from '../support/helpers.js';
import { useRedis } from './redis-server.js';

const redis = useRedis();
let testEnd;
beforeEach(() => setMaxListeners(0, (testEnd = new AbortController()).signal));
afterEach(() => testEnd.abort());

const limiterOf = async (options, client = {}) =>
  new RateLimiterRedis({
    storeClient: await redis.connect(client),
    points: 5,
    duration: 1,
    ...options,
  });

/** A process of its own, as far as the plugin can tell. A call's key is its path. */
function machine(limiter, options = {}, reply = [200, {}]) {
  const sentAt = [];
  const [status, headers] = reply;
  const answer = () => (sentAt.push(performance.now()), [status, '', headers]);
  const { api } = mocked([answer], { signal: testEnd.signal });
  const report = jest.fn();
  const key = ({ config }) => config.url;
  installRetry(api, {
    retries: 0,
    plugins: [distributedRateLimit(limiter, { key, report, ...options })],
  });
  return { api, sentAt, report };
}

/** The most that windows of a second can have admitted since `start`, however slow the machine. */
const mostSince = (start, points) => points * (Math.floor((performance.now() - start) / 1000) + 1);

// A busy machine must not pass for an outage in the tests that have none.
const PATIENT = { storeTimeout: 10_000 };

test.each([
  { points: 5.5 },
  { blockDuration: 60 },
  { blockDuration: 60, blockOnConsumed: 6 },
  { inMemoryBlockOnConsumed: 5 },
  { inMemoryBlockOnConsumed: 6, inMemoryBlockDuration: 60 },
])('%j sends 5 a window, and is never locked out', async (options) => {
  const { api, sentAt, report } = machine(await limiterOf(options), PATIENT);
  const start = performance.now();
  await api.get('a');
  await times(10, () => api.get('a'));
  expect(sentAt).toHaveLength(11);
  expect(sentAt[5] - start).toBeGreaterThan(990);
  expect(sentAt[10] - start).toBeGreaterThan(1990);
  expect(report).not.toHaveBeenCalled();
});

test('node-redis shares the limit and a pause, and is refused without useRedisPackage', async () => {
  const storeClient = createClient({ socket: { host: '127.0.0.1', port: redis.port } });
  await storeClient.connect();
  try {
    const options = { storeClient, points: 5, duration: 60 };
    expect(() => distributedRateLimit(new RateLimiterRedis(options))).toThrow(/useRedisPackage/);
    const limiter = new RateLimiterRedis({ ...options, useRedisPackage: true });
    const { api, sentAt, report } = machine(limiter, { ...PATIENT, maxWait: 20_000 });
    await times(8, () => api.get('a'));
    expect(sentAt).toHaveLength(5);
    await failure(machine(limiter, PATIENT, [429, { 'retry-after': '40' }]).api.get('b'));
    await until(async () => (await redis.admin.get('rlflx:pause:b')) === '40000');
    expect(await reasonOf(api.get('b'))).toBe('rate-limited');
    expect(report).not.toHaveBeenCalled();
  } finally {
    storeClient.destroy();
  }
});

test('a stall of 0.9 s does not release the backlog', async () => {
  const { api, sentAt, report } = machine(await limiterOf({}));
  const start = performance.now();
  times(300, () => api.get('a'));
  await until(() => sentAt.length >= 5);
  await sleep(850);
  redis.signal('SIGSTOP');
  await Promise.all([sleep(900), until(() => report.mock.calls.length > 0)]);
  redis.signal('SIGCONT');
  await until(() => sentAt.length >= 15);
  expect(sentAt.length).toBeLessThanOrEqual(mostSince(start, 5));
});

test('a stall hands out no more than was left of a quota', async () => {
  await redis.admin.set('rlflx:a', 989, 'EX', 3600);
  const limiter = await limiterOf({ points: 1000, duration: 3600 });
  const { api, sentAt, report } = machine(limiter, { maxWait: 10_000 });
  await api.get('a');
  redis.signal('SIGSTOP');
  await times(300, () => api.get('a'));
  expect([sentAt.length - 1, report.mock.calls.length]).toEqual([10, 1]);
});

test('a point used by a process that has gone does not slow the next window', async () => {
  const { api, sentAt } = machine(await limiterOf({ points: 100, duration: 3600 }), PATIENT);
  await redis.admin.set('rlflx:a', 1, 'PX', 1000);
  times(190, () => api.get('a'));
  await until(() => sentAt.length === 190);
  expect(await redis.admin.get('rlflx:a')).toBe('91');
});

test('less than one point warns, and sends one attempt a window', async () => {
  const warn = jest.spyOn(console, 'warn').mockImplementation();
  const { api, sentAt } = machine(await limiterOf({ points: 0.5 }), PATIENT);
  const start = performance.now();
  await times(2, () => api.get('a'));
  expect(sentAt[1] - start).toBeGreaterThan(990);
  expect(warn).toHaveBeenCalledTimes(1);
});

test('node-redis without useRedisPackage warns if it has insurance, and keeps that rate', async () => {
  const warn = jest.spyOn(console, 'warn').mockImplementation();
  const storeClient = await createClient({
    socket: { host: '127.0.0.1', port: redis.port },
  }).connect();
  try {
    const insuranceLimiter = new RateLimiterMemory({ points: 3, duration: 60 });
    const limiter = new RateLimiterRedis({
      storeClient,
      points: 5,
      duration: 60,
      insuranceLimiter,
    });
    const { api, sentAt } = machine(limiter, { ...PATIENT, maxWait: 20_000 });
    await times(8, () => api.get('a'));
    expect(sentAt).toHaveLength(3);
    expect(warn.mock.calls).toEqual([[expect.stringContaining('useRedisPackage')]]);
  } finally {
    storeClient.destroy();
  }
});

test('a key of the wrong type leaves the others alone', async () => {
  await redis.admin.lpush('rlflx:bad', 'x');
  const { api, report } = machine(await limiterOf({}), { ...PATIENT, onStoreError: 'reject' });
  expect((await failure(api.get('bad'))).cause.message).toMatch(/WRONGTYPE/);
  await api.get('good');
  expect([await redis.admin.get('rlflx:good'), report.mock.calls.length]).toEqual(['1', 1]);
});

test('insurance with fewer points keeps its own rate while Redis is gone', async () => {
  const insuranceLimiter = new RateLimiterMemory({ points: 2, duration: 1 });
  const limiter = await limiterOf({ points: 50, insuranceLimiter }, { enableOfflineQueue: false });
  const { api, sentAt, report } = machine(limiter, { onStoreError: 'reject' });
  await redis.kill();
  const start = performance.now();
  times(100, () => api.get('a'));
  await until(() => sentAt.length >= 4);
  expect(sentAt.length).toBeLessThanOrEqual(mostSince(start, 2));
  expect(report).toHaveBeenCalledTimes(1);
  expect(limiter.insuranceLimiter).toBe(insuranceLimiter);
});

test.each([
  ['queues its commands', {}, {}],
  ['fails at once', {}, { enableOfflineQueue: false }],
  [
    'has insurance',
    { insuranceLimiter: new RateLimiterMemory({ points: 5, duration: 1 }) },
    { enableOfflineQueue: false },
  ],
])(
  'a pause heard in an outage reaches Redis through a client that %s',
  async (_, options, client) => {
    const { api } = machine(await limiterOf(options, client), {}, [429, { 'retry-after': '20' }]);
    await redis.kill();
    await failure(api.get('a'));
    await sleep(1200);
    await redis.start();
    await until(async () => (await redis.admin.get('rlflx:pause:a')) === '20000');
    expect(await redis.admin.pttl('rlflx:pause:a')).toBeLessThanOrEqual(19_000);
  },
);

describe('the stored format, version 1', () => {
  test('is what is written, and nothing else', async () => {
    const { api } = machine(await limiterOf({ duration: 60 }), PATIENT, [
      429,
      { 'retry-after': '29.5' },
    ]);
    await failure(api.get('a'));
    await until(() => redis.admin.exists('rlflx:pause:a'));
    const keys = (await redis.admin.keys('*')).sort();
    expect(keys).toEqual(['rlflx:a', 'rlflx:pause:a']);
    expect(await redis.admin.mget(keys)).toEqual(['1', '29500']);
    expect(await redis.admin.pttl('rlflx:pause:a')).toBeGreaterThan(25_000);
  });

  test('is read as another release left it', async () => {
    await redis.admin.set('rlflx:a', 3, 'EX', 60);
    await redis.admin.set('rlflx:pause:b', 86_400_000, 'EX', 60);
    const { api, sentAt } = machine(await limiterOf({ duration: 60 }), {
      ...PATIENT,
      maxWait: 20_000,
    });
    await times(5, () => api.get('a'));
    expect((await failure(api.get('b'))).message).toMatch(/maxRetryAfter/);
    expect(sentAt).toHaveLength(2);
  });
});
