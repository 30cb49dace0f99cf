import { RateLimiterMemory } from 'rate-limiter-flexible';
import { distributedRateLimit } from '../../lib/distributed/index.js';
import { installRetry } from '../../lib/index.js';
import { BASE_URL, failure, mocked, never, reasonOf, times } from '../support/helpers.js';

beforeEach(() => jest.useFakeTimers());
afterEach(() => jest.useRealTimers());

const limiterOf = (points, options = {}) =>
  new RateLimiterMemory({ points, duration: 1, ...options });

/** A process of its own, as far as the plugin can tell. */
function machine(limiter, replies, options = {}, policy = {}) {
  const { api, sent } = mocked(replies);
  installRetry(api, { retries: 0, ...policy, plugins: [distributedRateLimit(limiter, options)] });
  return { api, sent };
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
  ['fails', () => Promise.reject(Object.assign(new Error('gone'), { code: 'ECONNREFUSED' }))],
  ['never answers', never],
])('a store that %s', (_, answer) => {
  const deadLimiter = () => Object.assign(limiterOf(1), { get: jest.fn(answer), consume: answer });

  test('lets calls go, is reported once, and is left alone', async () => {
    const report = jest.spyOn(console, 'error').mockImplementation(() => {});
    const limiter = deadLimiter();
    const { api, sent } = machine(limiter, [200]);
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

test('a limiter that cannot work is refused by name', () => {
  expect(() => distributedRateLimit({ get() {}, set() {} })).toThrow(/limiter must be/);
  expect(() => distributedRateLimit(limiterOf(1, { execEvenly: true }))).toThrow(/execEvenly/);
});
