import { rateLimit } from '../../lib/index.js';
import { failure, times } from '../support/helpers.js';
import { after, simulate } from './support/simulate.js';

test('all of a quota goes at once, and an attempt counts until a window after its end', async () => {
  const plugins = [rateLimit({ limit: 3, window: 1000 })];
  const { get, sentAt } = simulate({ plugins }, after(200));
  await times(7, () => get());
  expect(sentAt()).toEqual([0, 0, 0, 1200, 1200, 1200, 2400]);
});

test('an attempt that is not sent uses none of it', async () => {
  const { get, sentAt } = simulate({ plugins: [rateLimit({ limit: 1, window: 1000 })] });
  const refusal = { reason: 'stopped', code: 'ERR_CLOSED', message: 'closed' };
  await failure(get({}, { plugins: [{ admitOrder: 9, admit: () => refusal }] }));
  await get();
  expect(sentAt()).toEqual([0]);
});

test('maxWait refuses the attempts that a later window would have to take', async () => {
  const { get, sentAt } = simulate({
    plugins: [rateLimit({ limit: 2, window: 1000, maxWait: 1500 })],
  });
  const results = await times(5, () => get());
  expect([sentAt(), results[4].reason.code]).toEqual([[0, 0, 1000, 1000], 'ERR_RATE_LIMITED']);
});

test.each([
  [{ limit: 5 }, /rateLimit.window/],
  [{ window: 1000 }, /rateLimit.limit/],
  [{ limit: 0.5, window: 1000 }, /rateLimit.limit/],
  [{ limit: 5, window: 1000, perSecond: 5 }, /perSecond must be left out/],
  [{ limit: 5, window: 1000, burst: 5 }, /burst must be left out/],
])('%j is refused', (options, message) => {
  expect(() => rateLimit(options)).toThrow(message);
});
