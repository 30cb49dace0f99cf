import { concurrencyLimit, rateLimit, retryCall } from '../../lib/index.js';
import { failure, times } from '../support/helpers.js';

beforeEach(() => jest.useFakeTimers());
afterEach(() => {
  jest.useRealTimers();
  jest.restoreAllMocks();
});

const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
const clockWith = (parts) => ({ now: () => performance.now(), random: () => 0, sleep, ...parts });
const broken = () => {
  throw new Error('broken');
};

test.each([0, 1, 2, 3, 4, 5])(
  'a clock that throws after %i more readings harms no other limit',
  async (readings) => {
    let left = Infinity;
    const clock = clockWith({ now: () => (left-- > 0 ? performance.now() : broken()) });
    const limit = rateLimit({ perSecond: 1 });
    const calls = times(3, () => retryCall(() => 1, { clock, plugins: [limit] }));
    await jest.advanceTimersByTimeAsync(1);
    left = readings;
    await jest.advanceTimersByTimeAsync(3000);

    expect(await retryCall(() => 2, { plugins: [concurrencyLimit({ max: 1 })] })).toBe(2);
    expect((await calls)[2].reason.message).toBe('broken');
    expect(limit.queued()).toBe(0);
  },
);

test.each([
  ['throws', broken],
  ['rejects', async () => broken()],
])('a queue whose clock.sleep %s says so, and uses a real timer', async (_, sleep) => {
  const logged = jest.spyOn(console, 'error').mockImplementation(() => {});
  const policy = { clock: clockWith({ sleep }), plugins: [rateLimit({ perSecond: 1 })] };
  const sentAt = [];
  times(3, () => retryCall(() => sentAt.push(performance.now()), policy));
  await jest.advanceTimersByTimeAsync(2000);
  expect(sentAt).toEqual([0, 1000, 2000]);
  expect(String(logged.mock.calls[0])).toMatch(/clock\.sleep.*broken/s);
});

test('a key function that throws fails its own call, and takes no slot', async () => {
  const slots = concurrencyLimit({ max: 1 });
  const plugins = [slots, rateLimit({ perSecond: 1, key: broken })];
  expect((await failure(retryCall(() => 1, { plugins, retries: 0 }))).message).toBe('broken');
  expect(await retryCall(() => 2, { plugins: [slots] })).toBe(2);
});

test('a reservation does not spin on a clock whose sleeps end at once', async () => {
  let sleeps = 0;
  const clock = clockWith({ sleep: () => (++sleeps > 1000 ? sleep(1) : Promise.resolve()) });
  const limits = [concurrencyLimit({ max: 1 }), concurrencyLimit({ max: 1 })];
  let isServed = false;
  limits.forEach(async (limit, index) => {
    await sleep(index * 10);
    await times(3, async () => {
      while (!isServed) await retryCall(() => sleep(20), { clock, plugins: [limit] });
    });
  });
  await jest.advanceTimersByTimeAsync(35);
  retryCall(() => (isServed = true), { clock, plugins: limits });
  await jest.advanceTimersByTimeAsync(500);
  expect([isServed, sleeps]).toEqual([true, 0]);
  // The reservation has ended with its attempt.
  expect([...limits.map((limit) => limit.queued()), jest.getTimerCount()]).toEqual([0, 0, 0]);
});
