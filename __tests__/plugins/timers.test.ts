import {
  adaptiveRateLimit,
  circuitBreaker,
  concurrencyLimit,
  rateLimit,
  retryBudget,
  retryCall,
  sharedCooldown,
} from '../../lib/index.js';
import { virtualClock } from '../../lib/testing/index.js';
import { times } from '../support/helpers.js';

afterEach(() => jest.useRealTimers());

const callsUnder = (plugin) => {
  const done = [];
  const call = (name) => void retryCall(() => done.push(name), { plugins: [plugin] });
  return { done, call };
};

test('finished calls leave no timer', async () => {
  jest.useFakeTimers();
  const plugins = [
    retryBudget(),
    circuitBreaker(),
    sharedCooldown(),
    concurrencyLimit({ max: 1 }),
    rateLimit({ perSecond: 10 }),
    rateLimit({ limit: 2, window: 500 }),
    adaptiveRateLimit(),
  ];
  const calls = times(3, () => retryCall(() => 1, { plugins }));
  await jest.advanceTimersByTimeAsync(500);
  await calls;
  expect(jest.getTimerCount()).toBe(0);
});

describe('after very many keys', () => {
  const useKeys = async (clock?) => {
    let id = 0;
    const forgotten = [];
    const breaker = circuitBreaker({
      key: () => `key ${id++}`,
      consecutiveFailures: 1,
      window: 100,
      onStateChange: ({ key, to }) => to === 'closed' && forgotten.push(key),
    });
    const fail = () => Promise.reject(new Error('down'));
    await times(1500, () => retryCall(fail, { clock, retries: 0, plugins: [breaker] }));
    return forgotten;
  };

  test('they are dropped with no further call', async () => {
    jest.useFakeTimers();
    const forgotten = await useKeys();
    expect(forgotten).toHaveLength(0);
    jest.advanceTimersByTime(9000);
    expect([forgotten.length, jest.getTimerCount()]).toEqual([1500, 0]);
  });

  test('running all timers ends, even on a clock that stands still', async () => {
    jest.useFakeTimers();
    await useKeys(virtualClock());
    jest.runAllTimers();
    expect(jest.getTimerCount()).toBe(0);
  });
});

test('a queue outlives a timer that was dropped', async () => {
  jest.useFakeTimers();
  const { done, call } = callsUnder(rateLimit({ perSecond: 1 }));
  ['a', 'b'].forEach(call);
  jest.clearAllTimers();
  call('c');
  await jest.advanceTimersByTimeAsync(2000);
  expect(done).toEqual(['a', 'b', 'c']);
});

test('a queue outlives a clock that is set back', async () => {
  jest.useFakeTimers();
  jest.advanceTimersByTime(3_600_000);
  const { done, call } = callsUnder(rateLimit({ perSecond: 1 }));
  ['a', 'b'].forEach(call);
  jest.useRealTimers();
  jest.useFakeTimers();
  call('c');
  await jest.advanceTimersByTimeAsync(2000);
  expect(done).toEqual(['a', 'b', 'c']);
});

test.each([{ perSecond: 1 / 60 }, { limit: 1, window: 60_000 }])(
  'a queue of %j follows mock timers that leave performance real',
  async (options) => {
    jest.useFakeTimers({ doNotFake: ['performance'] });
    const { done, call } = callsUnder(rateLimit(options));
    for (let id = 0; id < 6; id++) {
      call(id);
      await jest.advanceTimersByTimeAsync(25_000);
    }
    expect(done).toEqual([0, 1, 2]);
  },
);
