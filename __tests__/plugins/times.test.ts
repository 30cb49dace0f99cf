// The sums in `retryState` that say where a call's time went.
import * as lib from '../../lib/index.js';
import { virtualClock } from '../../lib/testing/index.js';
import { failure, install, mocked, never } from '../support/helpers.js';

const timesOf = ({ config }) => {
  const { queued, offline, refreshing, waited, inFlight, elapsed } = config.retryState;
  return { queued, offline, refreshing, waited, inFlight, elapsed };
};

/** Each reply is a status, and the ms that it takes on the clock. */
function setUp(replies, policy) {
  const clock = virtualClock();
  const { api } = mocked(
    replies.map(
      ([status, ms]) =>
        () =>
          clock.sleep(ms).then(() => [status]),
    ),
  );
  install(api, { clock, ...policy?.(clock) });
  return { api, clock };
}

const holding = (clock, ms, answer) => ({ admit: () => clock.sleep(ms).then(() => answer) });

test('a sum is absent while it is 0', async () => {
  const { api } = mocked([200]);
  install(api);
  const { retryState } = (await api.get('/')).config;
  expect(retryState).toStrictEqual({ attempt: 1, elapsed: 0, waited: 0, history: [] });
});

test('each kind of time adds up over the attempts, and together they make elapsed', async () => {
  const replies = [
    [401, 10],
    [503, 20],
    [200, 30],
  ];
  const { api } = setUp(replies, (clock) => ({
    plugins: [
      holding(clock, 7),
      { ...holding(clock, 1000), protection: 'waitForOnline' },
      lib.tokenRefresh({ refresh: () => clock.sleep(400).then(() => 'Bearer new') }),
    ],
  }));
  expect(timesOf(await api.get('/'))).toEqual({
    queued: 21,
    offline: 3000,
    refreshing: 400,
    waited: 100,
    inFlight: 60,
    elapsed: 3581,
  });
});

test('a hold that was cut counts', async () => {
  const { api, clock } = setUp([[200, 0]], () => ({ plugins: [{ admit: never }] }));
  const controller = new AbortController();
  clock.sleep(250).then(() => controller.abort());
  const error = await failure(api.get('/', { signal: controller.signal }));
  expect(timesOf(error)).toEqual({ queued: 250, waited: 0, elapsed: 250 });
});

test('the hold of a retry that was then refused counts', async () => {
  const refusal = { reason: 'rate-limited', code: 'ERR_RATE_LIMITED', message: 'no' };
  const { api } = setUp([[503, 10]], (clock) => ({
    plugins: [
      { admit: ({ attempt }) => (attempt > 1 ? holding(clock, 50, refusal).admit() : undefined) },
    ],
  }));
  const error = await failure(api.get('/'));
  expect([error.response.status, error.config.retryState.attempt]).toEqual([503, 1]);
  expect(timesOf(error)).toEqual({ queued: 50, waited: 100, inFlight: 10, elapsed: 160 });
});
