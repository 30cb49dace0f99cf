import { createReadStream } from 'node:fs';
import { concurrencyLimit, installRetry, rateLimit, sharedCooldown } from '../../lib/index.js';
import {
  deferred,
  failure,
  install,
  mocked,
  nextTurn,
  reasonOf,
  times,
} from '../support/helpers.js';

afterEach(() => jest.useRealTimers());

/** Notes the virtual time and path of each attempt. */
function setUp(replies, policy) {
  const { api, sent } = mocked(replies);
  const sentAt = [];
  const { clock } = install(api, { onAttempt: () => sentAt.push(clock.now()), ...policy });
  return { api, sent, sentAt, clock };
}

describe('rateLimit', () => {
  test('lets a burst go, then paces in order', async () => {
    const { api, sent, sentAt } = setUp([200], {
      plugins: [rateLimit({ perSecond: 10, burst: 2 })],
    });
    await times(5, (id) => api.get(`/${id}`));
    expect([sentAt, sent.map(({ url }) => url).join('')]).toEqual([
      [0, 0, 100, 200, 300],
      '/0/1/2/3/4',
    ]);
  });

  test('paces retries, and saves up no more than the burst', async () => {
    const { api, sentAt, clock } = setUp([503, 200], {
      wait: 0,
      plugins: [rateLimit({ perSecond: 0.5 })],
    });
    await api.get('/');
    clock.advance(58_000);
    await times(2, () => api.get('/'));
    expect(sentAt).toEqual([0, 2000, 60_000, 62_000]);
  });

  test('refuses at once past maxWait', async () => {
    const { api } = setUp([200], { plugins: [rateLimit({ perSecond: 10, maxWait: 200 })] });
    const results = await times(4, () => api.get('/'));
    expect(results.map(({ reason }) => reason?.code)).toEqual([
      undefined,
      undefined,
      undefined,
      'ERR_RATE_LIMITED',
    ]);
  });

  test('an attempt that meets its deadline in the queue uses no token', async () => {
    const { api, sentAt } = setUp([200], { plugins: [rateLimit({ perSecond: 0.1 })] });
    const results = await times(3, (id) =>
      api.get('/', { retry: { deadline: id === 1 ? 5000 : 60_000 } }),
    );
    expect([results[1].reason.code, sentAt]).toEqual(['ETIMEDOUT', [0, 10_000]]);
  });

  test('holds whatever its place in the list', async () => {
    const slow = deferred();
    const plugins = [rateLimit({ perSecond: 1 }), concurrencyLimit({ max: 1 })];
    const { api, sentAt, clock } = setUp([() => slow.promise, 200], { plugins });
    const calls = times(3, () => api.get('/'));
    await clock.sleep(10_000);
    slow.resolve([200]);
    await calls;
    expect(sentAt).toEqual([0, 10_000, 11_000]);
  });

  test('needs a rate', () => {
    expect(() => rateLimit({ burst: 2 })).toThrow(/rateLimit.perSecond/);
  });
});

describe('concurrencyLimit', () => {
  test('bounds attempts in flight across the instances that share it', async () => {
    let open = 0;
    let most = 0;
    const reply = async () => {
      most = Math.max(most, ++open);
      await nextTurn();
      open -= 1;
      return [503];
    };
    const plugins = [concurrencyLimit({ max: 3 })];
    const instances = [setUp([reply], { plugins }), setUp([reply], { plugins })];
    await times(20, (id) => instances[id % 2].api.get('/'));
    expect([most, instances[0].sent.length]).toEqual([3, 40]);
  });

  test('a waiting retry holds no slot', async () => {
    const { api, sent } = setUp([503, 200], { plugins: [concurrencyLimit({ max: 1 })] });
    await times(2, (id) => api.get(`/${id}`));
    expect(sent.map(({ url }) => url)).toEqual(['/0', '/1', '/0']);
  });

  test('interceptors can call the same instance without deadlock', async () => {
    const { api, sent } = mocked([200]);
    const fetchToken = async (value) => (
      (value.config ?? value).url === '/' && (await api.get('/token')),
      value
    );
    api.interceptors.request.use(fetchToken);
    api.interceptors.response.use(fetchToken);
    install(api, { plugins: [concurrencyLimit({ max: 1 })] });
    await api.get('/');
    expect(sent).toHaveLength(3);
  });

  test('a queued request keeps the body it had when it was made', async () => {
    const { api, sent } = setUp([200], { plugins: [concurrencyLimit({ max: 1 })] });
    const rows = [{ id: 0 }];
    await times(3, (id) => ((rows[0].id = id), api.put('/', rows)));
    expect(sent.map(({ data }) => data)).toEqual(['[{"id":0}]', '[{"id":1}]', '[{"id":2}]']);
  });
});

describe('sharedCooldown', () => {
  const busy = (seconds) => [429, { 'retry-after': `${seconds}` }];

  test('one Retry-After pauses that origin alone', async () => {
    const { api, sentAt } = setUp([busy(3), 200], { retries: 0, plugins: [sharedCooldown()] });
    await failure(api.get('/'));
    await api.get('http://127.0.0.2:9/');
    await api.get('/');
    expect(sentAt).toEqual([0, 0, 3000]);
  });

  test('the Retry-After of a 202 pauses nobody', async () => {
    const { api, sentAt } = setUp([[202, { 'retry-after': '3' }], 200], {
      retries: 0,
      retryIfResult: () => true,
      plugins: [sharedCooldown()],
    });
    await api.get('/');
    await api.get('/');
    expect(sentAt).toEqual([0, 0]);
  });

  test('it also pauses attempts that were queued elsewhere', async () => {
    const plugins = [sharedCooldown(), concurrencyLimit({ max: 1 })];
    const { api, sentAt } = setUp([busy(3), 200], { retries: 0, plugins });
    await times(3, () => api.get('/'));
    expect(sentAt).toEqual([0, 3000, 3000]);
  });

  test('a longer hint than maxRetryAfter refuses calls, for maxRetryAfter', async () => {
    const { api, clock } = setUp([busy(86_400), 200], {
      maxRetryAfter: 5000,
      plugins: [sharedCooldown()],
    });
    expect(await reasonOf(api.get('/'))).toBe('retry-after-too-long');
    clock.advance(4999);
    expect((await failure(api.get('/'))).code).toBe('ERR_RATE_LIMITED');
    clock.advance(1);
    expect([(await api.get('/')).status, clock.sleeps]).toEqual([200, []]);
  });

  test('a recovering server refuses at most ten a pause, and every call gets through', async () => {
    jest.useFakeTimers();
    const [served, refused] = [[], []];
    const { api } = mocked([
      async () => {
        const second = Math.floor((performance.now() - start) / 1000);
        const isAllowed = (served[second] ?? 0) < 50;
        const tally = isAllowed ? served : refused;
        tally[second] = (tally[second] ?? 0) + 1;
        await new Promise((resolve) => setTimeout(resolve, 2));
        return isAllowed ? [200] : [429, '', busy(1)[1]];
      },
    ]);
    installRetry(api, { plugins: [sharedCooldown()] });
    const start = performance.now();
    const calls = times(500, () => api.get('/'));
    await jest.advanceTimersByTimeAsync(10_000);
    expect(served).toEqual(Array(10).fill(50));
    expect((await calls).filter(({ value }) => value)).toHaveLength(500);
    expect(Math.max(...refused.slice(1))).toBeLessThanOrEqual(10);
  });

  test('attempts that never answer do not block the rest for good', async () => {
    jest.useFakeTimers();
    const { api, sent } = mocked([busy(1), () => new Promise(() => {})]);
    installRetry(api, { retries: 0, plugins: [sharedCooldown()] });
    await failure(api.get('/'));
    times(40, () => api.get('/'));
    const inFlightAfter = async (ms) => (await jest.advanceTimersByTimeAsync(ms), sent.length - 1);
    expect([
      await inFlightAfter(1000),
      await inFlightAfter(2000),
      await inFlightAfter(2000),
    ]).toEqual([3, 10, 40]);
  });
});

test('a body stream that fails while it is queued fails its call alone', async () => {
  const slow = deferred();
  const { api } = setUp([() => slow.promise, 200], { plugins: [concurrencyLimit({ max: 1 })] });
  const first = api.get('/');
  const error = await failure(api.put('/', createReadStream(`${__filename}.missing`)));
  slow.resolve([200]);
  expect([error.code, (await first).status, (await api.get('/')).status]).toEqual([
    'ENOENT',
    200,
    200,
  ]);
});

test('two limits that instances list in opposite orders do not deadlock', async () => {
  const limits = [concurrencyLimit({ max: 1 }), concurrencyLimit({ max: 1 })];
  const instances = [
    setUp([200], { plugins: limits }),
    setUp([200], { plugins: limits.toReversed() }),
  ];
  const results = await times(10, (id) => instances[id % 2].api.get('/'));
  expect(results.filter(({ value }) => value)).toHaveLength(10);
});

test('attempts that a pause sends back keep their order', async () => {
  const busy = [429, { 'retry-after': '1' }];
  const plugins = [sharedCooldown(), rateLimit({ perSecond: 50 })];
  const { api, sent } = setUp([busy, busy, 200], { retries: 0, plugins });
  await times(12, (id) => api.get('/', { params: { id } }));
  expect(sent.map(({ params }) => params.id)).toEqual([...Array(12).keys()]);
});

test("one call's short maxRetryAfter does not get the others refused", async () => {
  const { api } = setUp([[429, { 'retry-after': '2' }], 200], { plugins: [sharedCooldown()] });
  await failure(api.get('/', { retry: { maxRetryAfter: 1000 } }));
  expect((await api.get('/')).status).toBe(200);
});
