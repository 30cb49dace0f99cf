import { concurrencyLimit, installRetry, rateLimit, sharedCooldown } from '../../lib/index.js';
import { mocked, reasonOf } from '../support/helpers.js';

afterEach(() => jest.useRealTimers());

describe.each([
  ['rateLimit', (options) => rateLimit({ perSecond: 0.01, ...options })],
  ['concurrencyLimit', (options) => concurrencyLimit({ max: 1, ...options })],
  ['sharedCooldown', sharedCooldown],
])('the queue of %s', (name, make) => {
  test('refuses when full, obeys cancellation and deadline, and leaves no timer', async () => {
    jest.useFakeTimers();
    const first =
      name === 'sharedCooldown' ? [429, { 'retry-after': '100' }] : () => new Promise(() => {});
    const { api, sent } = mocked([first]);
    installRetry(api, { retries: 0, plugins: [make({ maxQueue: 2 })] });
    api.get('/').catch(() => {});
    await jest.advanceTimersByTimeAsync(1);

    const controller = new AbortController();
    const queued = [{ signal: controller.signal }, { retry: { deadline: 500 } }].map((config) =>
      reasonOf(api.get('/', config)),
    );
    expect(await reasonOf(api.get('/'))).toBe('rate-limited');
    controller.abort();
    await jest.advanceTimersByTimeAsync(500);
    expect(await Promise.all(queued)).toEqual(['canceled', 'deadline']);
    expect([sent.length, jest.getTimerCount()]).toEqual([1, 0]);
  });
});
