import { retryCall } from '../../lib/index.js';
import { virtualClock } from '../../lib/testing/index.js';
import { failure } from '../support/helpers.js';

afterEach(() => jest.useRealTimers());

test('overlapping sleeps end in order and share their time', async () => {
  const clock = virtualClock();
  const woken = [];
  await Promise.all(
    [300, 100, 100].map((ms) => clock.sleep(ms).then(() => woken.push(clock.now()))),
  );
  expect([woken, clock.sleeps]).toEqual([
    [100, 100, 300],
    [300, 100, 100],
  ]);
});

test('an aborted sleep rejects and takes no time', async () => {
  const clock = virtualClock();
  const controller = new AbortController();
  const aborted = failure(clock.sleep(5, controller.signal));
  controller.abort('left');
  await clock.sleep(1);
  expect([await aborted, clock.now()]).toEqual(['left', 1]);
});

test('a ten-minute schedule runs, also under fake timers', async () => {
  jest.useFakeTimers();
  const clock = virtualClock();
  await failure(retryCall(() => JSON.parse('{'), { retries: 10, wait: 60_000, clock }));
  expect(clock.now()).toBe(600_000);
});

test('endless retries leave room for real timers', async () => {
  const policy = { retries: Infinity, clock: virtualClock(), signal: AbortSignal.timeout(20) };
  expect((await failure(retryCall(() => JSON.parse('{'), policy))).name).toBe('TimeoutError');
});
