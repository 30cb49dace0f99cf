// The rule on hangs, in the budget, the breaker and browserPolicy.
import axios from 'axios';
import {
  browserPolicy,
  circuitBreaker,
  concurrencyLimit,
  retryBudget,
  servicePolicy,
} from '../../lib/index.js';
import { BASE_URL, failure, reasonOf, times } from '../support/helpers.js';
import { simulate } from './support/simulate.js';

const timeout = () => Promise.reject(new axios.AxiosError('timeout', 'ECONNABORTED'));
const STEPS = {
  hang: (clock) => clock.sleep(2000).then(timeout),
  'slow 504': (clock) => clock.sleep(1000).then(() => 504),
  'slow 503 with a wait': (clock) => clock.sleep(1000).then(() => [503, { 'retry-after': '1' }]),
  'nearly slow 504': (clock) => clock.sleep(999).then(() => 504),
  'slow 200': (clock) => clock.sleep(5000).then(() => 200),
};

/** `call(...steps)` gets the steps in order, the last repeating. It gives how many attempts it made. */
function client(policy) {
  const scripts = [];
  const sim = simulate(policy, ({ id }, clock) => {
    const step = scripts[id].length > 1 ? scripts[id].shift() : scripts[id][0];
    return STEPS[step]?.(clock) ?? step;
  });
  const send = (steps, retry?) => sim.get({ id: scripts.push(steps) - 1 }, retry);
  async function call(...steps) {
    const id = scripts.length;
    await send(steps).catch(() => {});
    return sim.sent.filter((attempt) => attempt.id === id).length;
  }
  return { ...sim, send, call };
}

describe.each([
  ['retryBudget', () => ({ retries: 2, plugins: [retryBudget()] })],
  ['browserPolicy', browserPolicy],
  ['servicePolicy', () => servicePolicy({ retries: 2 })],
])('under %s', (_, makePolicy) => {
  test.each(['hang', 'slow 504'])('a %s is retried once, and a second is not', async (step) => {
    const { call, send } = client(makePolicy());
    expect([await call(step), await call(step)]).toEqual([2, 1]);
    const error = await failure(send([step]));
    expect(error.response?.status ?? error.code).toBe(step === 'hang' ? 'ECONNABORTED' : 504);
  });

  test.each([503, 'nearly slow 504', 'slow 503 with a wait'])(
    '%s keeps its retries',
    async (step) => {
      const { call } = client(makePolicy());
      await call('hang');
      expect(await call(step)).toBe(3);
    },
  );

  test('calls that were in flight together all get one retry', async () => {
    const { call } = client(makePolicy());
    expect(await Promise.all([1, 2, 3].map(() => call('hang')))).toEqual([2, 2, 2]);
  });

  test.each([
    ['a success', 2, ({ call }) => call(200)],
    ['a 404', 2, ({ call }) => call(404)],
    ['five minutes', 2, ({ clock }) => clock.advance(300_000)],
    ['a minute', 1, ({ clock }) => clock.advance(60_000)],
    ['a quick 503', 1, ({ call }) => call(503)],
  ])('after a hang and %s, a call that hangs makes %d attempts', async (_, attempts, between) => {
    const one = client(makePolicy());
    await one.call('hang');
    await between(one);
    expect(await one.call('hang')).toBe(attempts);
  });

  test('a hang counts though its call is not retried', async () => {
    const { send, call } = client(makePolicy());
    await failure(send(['hang'], false));
    expect(await call('hang')).toBe(1);
  });

  test('stray hangs among polls are hidden', async () => {
    const { send } = client(makePolicy());
    const retry = { retries: 9, retryIfResult: ({ status }) => status === 202 };
    expect((await send(['hang', 202, 'hang', 202, 200], retry)).status).toBe(200);
  });

  test('withoutPlugins lifts the rule', async () => {
    const { send, sent } = client(makePolicy());
    await failure(send(['hang'], { withoutPlugins: ['retryBudget'] }));
    expect(sent).toHaveLength(3);
  });
});

describe('retryBudget', () => {
  test('gives the reason', async () => {
    const { send } = client({ plugins: [retryBudget()] });
    expect(await reasonOf(send(['slow 504']))).toBe('budget-exhausted');
  });

  test('keeps a reserve that the user set', async () => {
    expect(await client({ plugins: [retryBudget({ reserve: 100 })] }).call('hang')).toBe(4);
  });

  test('does not take time in the queue for a hang', async () => {
    const { call } = client({ plugins: [retryBudget(), concurrencyLimit({ max: 1 })] });
    await call('hang');
    const queuedBehind = ['slow 503 with a wait', 503];
    expect(await Promise.all(queuedBehind.map((step) => call(step)))).toEqual([4, 4]);
  });

  test('remembers an attempt that outlasts its window', async () => {
    const { call, clock } = client({ plugins: [retryBudget({ window: 100 })] });
    const other = clock.sleep(1500).then(() => call(503));
    expect([await call('hang'), await other]).toEqual([2, 4]);
  });

  test('charges nothing for a poll', async () => {
    const { send } = client({ plugins: [retryBudget({ reserve: 1, ratio: 0 })] });
    const retry = { retries: 9, retryIfResult: ({ status }) => status === 202 };
    expect((await send([202, 202, 202, 503, 200], retry)).status).toBe(200);
  });
});

describe('circuitBreaker', () => {
  function withBreaker(options = {}, retries = 0) {
    const breaker = circuitBreaker(options);
    const one = client({ retries, plugins: [breaker] });
    /** Makes calls a minute apart, and gives the circuit's state after the last. */
    async function stateAfter(...steps) {
      for (const step of steps) {
        one.clock.advance(60_000);
        await one.call(step);
      }
      return breaker.state(BASE_URL);
    }
    return { ...one, stateAfter };
  }
  const hangs = (count) => Array(count).fill('hang');

  test('five calls that hang in turn open it, though a quick 503 comes between', async () => {
    const { stateAfter } = withBreaker();
    expect([await stateAfter(...hangs(4), 503), await stateAfter('slow 504')]).toEqual([
      'closed',
      'open',
    ]);
  });

  test('a success starts the count again', async () => {
    expect(await withBreaker().stateAfter(...hangs(4), 'slow 200', ...hangs(4))).toBe('closed');
  });

  test('calls that hang together count as one, and retries as none', async () => {
    const { call, stateAfter } = withBreaker({}, 1);
    await times(8, () => call('hang'));
    expect([await stateAfter(...hangs(3)), await stateAfter('hang')]).toEqual(['closed', 'open']);
  });

  test.each([{ minimumAttempts: 20 }, { consecutiveFailures: 50 }])(
    '%j switches that off',
    async (options) => {
      expect(await withBreaker(options).stateAfter(...hangs(8))).toBe('closed');
    },
  );
});

test("browserPolicy's 10 s count only waits, and end as a deadline", async () => {
  const { send, clock } = client(browserPolicy({ retries: 30, wait: 900 }));
  const slowPoll = { retryIfResult: () => true };
  const { retryState } = (await send(['slow 200'], slowPoll)).config;
  expect(retryState).toMatchObject({ attempt: 12, waited: 9900, reason: 'deadline' });
  expect(clock.now()).toBe(12 * 5000 + 9900);
});
