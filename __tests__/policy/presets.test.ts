import * as library from '../../lib/index.js';
import { virtualClock } from '../../lib/testing/index.js';
import { addSpinner, failure, mocked, times } from '../support/helpers.js';

const { batchPolicy, definePolicy, installRetry, interactivePolicy, servicePolicy } = library;

test('definePolicy merges, checks and freezes, and leaves its layers alone', () => {
  const [first, second] = [() => 1, () => 2];
  const base = { retries: 5, statusForcelist: [503], onRetry: first };
  const policy = definePolicy(base, undefined, { retries: undefined, wait: 1, onRetry: second });
  expect(policy).toEqual({ retries: 5, statusForcelist: [503], wait: 1, onRetry: [first, second] });
  expect([policy, policy.statusForcelist, base, base.statusForcelist].map(Object.isFrozen)).toEqual(
    [true, true, false, false],
  );
  expect(() => definePolicy(base, { wait: -1 })).toThrow(/wait/);
});

test('interactivePolicy takes overrides', () => {
  expect(interactivePolicy({ retries: 1 })).toEqual({
    retries: 1,
    deadline: 10_000,
    interceptors: 'once',
  });
});

describe('browserPolicy', () => {
  test('retries twice, and runs interceptors once', async () => {
    const { api, sent } = mocked([503]);
    const spinner = addSpinner(api);
    installRetry(api, library.browserPolicy({ clock: virtualClock() }));
    await failure(api.get('/'));
    expect([sent.length, spinner]).toEqual([3, { started: 1, stopped: 1 }]);
  });

  test('lets a slow answer arrive', async () => {
    const clock = virtualClock();
    const { api } = mocked([() => (clock.advance(60_000), [200])]);
    installRetry(api, library.browserPolicy({ clock }));
    expect((await api.post('/upload')).status).toBe(200);
  });

  test.each([
    [{ wait: 5000 }, [5000, 5000]],
    [{ wait: 6000 }, [6000]],
    [{ wait: 6000, stopIf: () => false }, [6000]],
    [{ wait: 1000, stopIf: ({ attempt }) => attempt > 1 }, [1000]],
  ])('with %o begins no wait that ends after 10 s', async (overrides, sleeps) => {
    const clock = virtualClock();
    const { api } = mocked([503]);
    installRetry(api, library.browserPolicy({ clock, ...overrides }));
    expect([(await failure(api.get('/'))).response.status, clock.sleeps]).toEqual([503, sleeps]);
  });
});

test('each servicePolicy has a breaker of its own', async () => {
  const clock = virtualClock();
  const [down, other] = [mocked([503]), mocked([200])];
  for (const { api } of [down, other]) installRetry(api, servicePolicy({ clock }));
  await times(20, () => down.api.get('/'));
  expect((await failure(down.api.get('/'))).code).toBe('ERR_CIRCUIT_OPEN');
  expect((await other.api.get('/')).status).toBe(200);
});

test('batchPolicy waits out a long rate limit, then backs off to a minute', async () => {
  const clock = virtualClock();
  const { api } = mocked([[429, { 'x-ratelimit-reset': '1800' }], 503]);
  installRetry(api, batchPolicy({ clock }));
  await failure(api.get('/'));
  expect(clock.sleeps).toEqual([1_800_000, 1500, 3000, 6000, 12_000, 24_000, 45_000, 45_000]);
});

test('the main entry exports only what is meant to last', () => {
  expect(Object.keys(library).sort().join(' ')).toBe(
    'adaptiveRateLimit batchPolicy browserPolicy circuitBreaker concurrencyLimit definePolicy exponential fibonacci fixed hedge ' +
      'installRetry interactivePolicy linear logRetries rateLimit rateLimitHeaders retryBudget ' +
      'retryCall retryable servicePolicy sharedCooldown tokenRefresh uniform waitForOnline',
  );
});

test("withoutPlugins replaces a preset's breaker with the one of the same layer", () => {
  const breaker = library.circuitBreaker({ openFor: 30_000 });
  const { plugins } = servicePolicy({ plugins: [breaker], withoutPlugins: ['circuitBreaker'] });
  expect(plugins.map(({ protection }) => protection)).toEqual(['retryBudget', 'circuitBreaker']);
  expect(plugins[1]).toBe(breaker);
});
