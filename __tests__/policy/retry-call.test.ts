import {
  circuitBreaker,
  concurrencyLimit,
  retryCall,
  retryable,
  servicePolicy,
} from '../../lib/index.js';
import { virtualClock } from '../../lib/testing/index.js';
import { failure, never, times } from '../support/helpers.js';

const down = new Error('down');
const fail = () => Promise.reject(down);
const call = (fn, policy = {}) => retryCall(fn, { clock: virtualClock(), ...policy });

test('it retries whatever is thrown, and rejects with the last', async () => {
  const fn = jest.fn(({ attempt }) => {
    throw attempt < 4 ? undefined : down;
  });
  expect([await failure(call(fn)), fn.mock.calls.length]).toEqual([down, 4]);
});

test('retryIf can say no', async () => {
  const fn = jest.fn(fail);
  await failure(call(fn, { retryIf: ({ error }) => error !== down }));
  expect(fn).toHaveBeenCalledTimes(1);
});

test('retryIfResult polls, and the last result is returned', async () => {
  const onGiveUp = jest.fn();
  expect(await call(({ attempt }) => attempt, { retryIfResult: (n) => n < 9, onGiveUp })).toBe(4);
  expect(onGiveUp.mock.calls).toMatchObject([
    [{ kind: 'result', result: 4, reason: 'retries-exhausted' }],
  ]);
});

test('a fallback answers with any value', async () => {
  expect(await call(fail, { fallback: () => undefined })).toBeUndefined();
});

test('the deadline cuts an attempt and aborts its signal', async () => {
  const fn = jest.fn(never);
  expect((await failure(call(fn, { deadline: 20 }))).code).toBe('ETIMEDOUT');
  expect(fn.mock.calls[0][0].signal.aborted).toBe(true);
});

test.each([never, fail])(
  "a signal ends an attempt or a wait with the signal's reason",
  async (fn) => {
    const controller = new AbortController();
    setTimeout(() => controller.abort('left'), 10);
    expect(await failure(retryCall(fn, { wait: 60_000, signal: controller.signal }))).toBe('left');
  },
);

test('a signal that has aborted already keeps the function from running', async () => {
  const fn = jest.fn();
  expect(await failure(call(fn, { signal: AbortSignal.abort('left') }))).toBe('left');
  expect(fn).not.toHaveBeenCalled();
});

test('it takes a preset, and refuses bad input by name', async () => {
  expect(await retryCall(() => 1, servicePolicy())).toBe(1);
  await expect(retryCall(fail, { retires: 1 })).rejects.toThrow(/retires/);
  await expect(retryCall(fail, { signal: {} })).rejects.toThrow(/signal/);
  await expect(retryCall(Promise.resolve())).rejects.toThrow(/fn must be a function/);
  expect(() => retryable(fail, { retries: -1 })).toThrow(/retries/);
});

test('a breaker counts only the errors that are retryable', async () => {
  const policy = {
    retries: 0,
    clock: virtualClock(),
    plugins: [circuitBreaker({ consecutiveFailures: 1 })],
  };
  await failure(retryCall(fail, { ...policy, retryIf: () => false }));
  expect(await failure(retryCall(fail, policy))).toBe(down);
  expect((await failure(retryCall(fail, policy))).code).toBe('ERR_CIRCUIT_OPEN');
});

test('a slot comes back however an attempt ends', async () => {
  const plugins = [concurrencyLimit({ max: 1 })];
  await times(4, (index) =>
    [
      () => call(fail, { plugins }),
      () => call(never, { plugins, deadline: 20 }),
      () => call(fail, { plugins, retryIf: () => JSON.parse('{') }),
      () => call(() => 1, { plugins, retryIfResult: () => true }),
    ][index](),
  );
  expect(await call(() => 'free', { plugins, deadline: 1000 })).toBe('free');
});

test('retryable keeps arguments and this', async () => {
  const account = {
    failures: 2,
    add: retryable(
      function (a, b) {
        if (this.failures-- > 0) throw down;
        return a + b;
      },
      { clock: virtualClock() },
    ),
  };
  expect(await account.add(2, 3)).toBe(5);
});

test.each([
  ['an AbortError', new DOMException('left', 'AbortError'), 1, 'canceled'],
  ["axios's cancellation", { __CANCEL__: true }, 1, 'canceled'],
  [
    'a timeout of its own',
    { name: 'AbortError', cause: { name: 'TimeoutError' } },
    4,
    'retries-exhausted',
  ],
])('%s from the function ends the call as it should', async (_, error, attempt, reason) => {
  const onGiveUp = jest.fn();
  expect(await failure(call(() => Promise.reject(error), { onGiveUp }))).toBe(error);
  expect(onGiveUp.mock.calls).toMatchObject([[{ attempt, reason }]]);
});

test.each([
  [{ status: 429 }, { kind: 'status', status: 429, transient: true }],
  [{ response: { status: 429 } }, { kind: 'status', status: 429, transient: true }],
  [{ status: 404 }, { kind: 'status', transient: false }],
  [{ status: 503 }, { kind: 'other', transient: true }],
])('plugins hear of %j as %j', async (error, end) => {
  const release = jest.fn();
  const policy = {
    retries: 0,
    retryIf: () => error.status >= 500,
    plugins: [{ admit: () => ({ release }) }],
  };
  await failure(call(() => Promise.reject(error), policy));
  expect(release.mock.calls).toEqual([[end]]);
});
