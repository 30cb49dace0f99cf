import { circuitBreaker, concurrencyLimit, installRetry, sharedCooldown } from '../../lib/index.js';
import {
  BASE_URL,
  deferred,
  failure,
  install,
  mocked,
  never,
  nextTurn,
  times,
} from '../support/helpers.js';

function setUp(replies, options, policy = {}) {
  const { api, sent } = mocked(replies);
  const changes = [];
  const breaker = circuitBreaker({ onStateChange: ({ to }) => changes.push(to), ...options });
  const { clock } = install(api, {
    retries: 0,
    ...policy,
    plugins: [breaker, ...(policy.plugins ?? [])],
  });
  const send = (config = {}) =>
    api.get('/', config).then(
      ({ status }) => status,
      (error) => error.response?.status ?? error.code,
    );
  return { api, sent, send, breaker, changes, clock };
}

test('it opens at the failure ratio, once there are enough attempts', async () => {
  const { send, breaker } = setUp([503, 200, 200, 503], { minimumAttempts: 4 });
  for (let i = 0; i < 3; i++) await send();
  expect(breaker.state(BASE_URL)).toBe('closed');
  expect([await send(), await send()]).toEqual([503, 'ERR_CIRCUIT_OPEN']);
});

test('failures outside the window are forgotten', async () => {
  const { send, clock, changes } = setUp([503], { minimumAttempts: 3, window: 1000 });
  for (let i = 0; i < 6; i++) await send().then(() => clock.advance(600));
  expect(changes).toEqual([]);
});

test('only transient failures count', async () => {
  const { send, changes } = setUp([404], { consecutiveFailures: 1 }, { statusForcelist: [404] });
  await send();
  await send({ signal: AbortSignal.abort() });
  expect(changes).toEqual([]);
});

test('an attempt that the deadline cuts counts', async () => {
  const { send } = setUp([never], { consecutiveFailures: 1 }, { deadline: 20 });
  expect([await send(), await send()]).toEqual(['ETIMEDOUT', 'ERR_CIRCUIT_OPEN']);
});

test('a failed probe reopens it, and enough good ones close it', async () => {
  const { send, clock, changes } = setUp([503, 503, 200], { consecutiveFailures: 1, probes: 2 });
  await send();
  clock.advance(4999);
  expect(await send()).toBe('ERR_CIRCUIT_OPEN');
  clock.advance(1);
  expect([await send(), await send()]).toEqual([503, 'ERR_CIRCUIT_OPEN']);
  clock.advance(5000);
  expect(await Promise.all([send(), send(), send()])).toEqual([200, 200, 'ERR_CIRCUIT_OPEN']);
  expect(changes).toEqual(['open', 'half-open', 'open', 'half-open', 'closed']);
});

test('a probe that is cancelled, or never answers, is replaced', async () => {
  const controller = new AbortController();
  const { send, clock } = setUp([503, () => (controller.abort(), [200]), never, 200], {
    consecutiveFailures: 1,
  });
  await send();
  clock.advance(5000);
  expect(await send({ signal: controller.signal })).toBe('ERR_CANCELED');
  send();
  await nextTurn();
  expect(await send()).toBe('ERR_CIRCUIT_OPEN');
  clock.advance(5000);
  expect([await send(), await send()]).toEqual([200, 200]);
});

test('a late answer from before it opened does not close it', async () => {
  const late = deferred();
  const { send, clock, breaker } = setUp([() => late.promise, 503], { consecutiveFailures: 1 });
  const slow = send();
  await send();
  clock.advance(5000);
  breaker.state(BASE_URL);
  late.resolve([200]);
  expect([await slow, breaker.state(BASE_URL)]).toEqual([200, 'half-open']);
});

test('a call that has a real error keeps it', async () => {
  const { api, sent } = setUp([503], { consecutiveFailures: 2 }, { retries: 5 });
  for (const { reason } of await times(2, () => api.get('/'))) {
    expect([reason.response.status, reason.config.retryState]).toMatchObject([
      503,
      { attempt: 1, reason: 'circuit-open' },
    ]);
  }
  expect(sent).toHaveLength(2);
});

test('attempts that queued while it was closed are refused once it opens', async () => {
  const { send, sent } = setUp(
    [503],
    { consecutiveFailures: 2 },
    { plugins: [concurrencyLimit({ max: 1 })] },
  );
  await times(20, () => send());
  expect(sent).toHaveLength(2);
});

test('it follows the origin really contacted, and can be read and reset', async () => {
  const { api, send, breaker } = setUp([503, 200], { consecutiveFailures: 1 });
  api.interceptors.request.use((config) => ({
    ...config,
    baseURL: 'http://user:pw@127.0.0.2:9/v1',
  }));
  await failure(api.get('/'));
  expect([...breaker.states()]).toEqual([['http://127.0.0.2:9', 'open']]);
  breaker.reset();
  expect(await send()).toBe(200);
});

test('idle keys are dropped', async () => {
  const { send, breaker, clock } = setUp([200], { key: ({ config }) => config.params.tenant });
  await times(50, (id) => send({ params: { tenant: `t${id}` } }));
  expect(breaker.states().size).toBe(50);
  clock.advance(10_000);
  await send({ params: { tenant: 'last' } });
  expect([...breaker.states().keys()]).toEqual(['last']);
});

test('an attempt that spent its deadline in a queue does not count', async () => {
  const { send, changes, clock } = setUp([never], { consecutiveFailures: 1 }, { deadline: 1000 });
  const hold = { admit: () => clock.sleep(990) };
  expect([await send({ retry: { plugins: [hold] } }), changes]).toEqual(['ETIMEDOUT', []]);
});

test('a server that is seldom called still trips it, and is probed', async () => {
  const { send, changes, clock } = setUp([503], { consecutiveFailures: 3 });
  for (let i = 0; i < 4; i++) await send().then(() => clock.advance(60_000));
  expect(changes).toEqual(['open', 'half-open', 'open']);
});

test('a 429 is neither a failure nor a success', async () => {
  const { send, changes } = setUp([503, 429, 429, 429, 503], { consecutiveFailures: 2 });
  for (let i = 0; i < 4; i++) await send();
  expect(changes).toEqual([]);
  await send();
  expect(changes).toEqual(['open']);
});

test('a 429 frees the place of its probe', async () => {
  const { send, clock, changes } = setUp([503, 429, 200], { consecutiveFailures: 1 });
  await send();
  clock.advance(5000);
  expect([await send(), changes.at(-1), await send()]).toEqual([429, 'half-open', 200]);
});

test('a success never opens it', async () => {
  const { send, changes } = setUp([503, 503, 503, 200], { minimumAttempts: 4 });
  for (let i = 0; i < 4; i++) await send();
  expect(changes).toEqual([]);
});

test('attempts that were queued before a reset count after it', async () => {
  const first = deferred();
  const plugins = [concurrencyLimit({ max: 1 })];
  const { send, sent, breaker } = setUp(
    [() => first.promise, 503],
    { consecutiveFailures: 2 },
    { plugins },
  );
  const calls = times(10, () => send());
  await nextTurn();
  breaker.reset();
  first.resolve([503]);
  await calls;
  expect([sent.length, breaker.state(BASE_URL)]).toEqual([3, 'open']);
});

test('a probe from before it last opened does not close it', async () => {
  const late = deferred();
  const { send, clock, breaker } = setUp([503, () => late.promise, 503], {
    consecutiveFailures: 1,
  });
  await send();
  clock.advance(5000);
  const slow = send();
  await nextTurn();
  clock.advance(5000);
  await send();
  clock.advance(5000);
  breaker.state(BASE_URL);
  late.resolve([200]);
  expect([await slow, breaker.state(BASE_URL)]).toEqual([200, 'half-open']);
});

describe('with a pause that outlasts openFor', () => {
  const paused = async () => {
    const replies = [[503, { 'retry-after': '20' }], never];
    const client = setUp(replies, { consecutiveFailures: 1 }, { plugins: [sharedCooldown()] });
    await client.send();
    return client;
  };

  test('only one probe is sent when it ends', async () => {
    const { send, sent, clock } = await paused();
    for (let i = 0; i < 3; i++) await clock.sleep(6000).then(() => void send());
    await clock.sleep(3000);
    expect(sent).toHaveLength(2);
  });

  test("a probe's time starts when it is sent", async () => {
    const { send, clock } = await paused();
    clock.advance(5000);
    send();
    await clock.sleep(16_000);
    expect(await send()).toBe('ERR_CIRCUIT_OPEN');
  });
});

/** A request that is never answered, and fails when it is aborted as a real adapter's does. */
const hang = ({ signal }) =>
  new Promise((_, reject) => signal?.addEventListener('abort', () => reject(new Error('aborted'))));

function timeoutSignal(ms) {
  const controller = new AbortController();
  setTimeout(() => controller.abort(new DOMException('timed out', 'TimeoutError')), ms);
  return controller.signal;
}

describe.each([
  ['deadline', () => ({ retry: { deadline: 1000 } })],
  ['timeout signal', () => ({ signal: timeoutSignal(1000) })],
])('attempts that a queue leaves little of their %s', (_, timeLimit) => {
  afterEach(() => jest.useRealTimers());

  /** Ten calls a second, each of which is held for 900 ms of its 1,000. */
  async function stateAfterLoad(reply) {
    jest.useFakeTimers();
    const { api } = mocked([reply]);
    const breaker = circuitBreaker({ consecutiveFailures: 3 });
    const queue = { admit: () => new Promise((resolve) => setTimeout(resolve, 900)) };
    installRetry(api, { retries: 0, plugins: [breaker, queue] });
    for (let id = 0; id < 25; id++) {
      api.get('/', { params: { id }, ...timeLimit() }).catch(() => {});
      await jest.advanceTimersByTimeAsync(100);
    }
    return breaker.state(BASE_URL);
  }

  test('open it if the server answers none', async () => {
    expect(await stateAfterLoad(hang)).toBe('open');
  });

  test('leave it closed if the server answers some', async () => {
    expect(await stateAfterLoad((config) => (config.params.id % 5 ? hang(config) : [200]))).toBe(
      'closed',
    );
  });
});

test('a circuit that has long been unused reads as closed', async () => {
  const { send, clock, breaker } = setUp([503], { consecutiveFailures: 1 });
  await send();
  clock.advance(305_000);
  expect([breaker.state(BASE_URL), breaker.states().size]).toEqual(['closed', 0]);
});

describe('with retries', () => {
  const RETRIES = { retries: 3, wait: 0 };

  test('one broken route in four leaves it closed', async () => {
    const byRoute = ({ params }) => [params.id % 4 ? 200 : 500];
    const { send, sent, changes } = setUp([byRoute], {}, RETRIES);
    for (let id = 1; id <= 40; id++) await send({ params: { id } });
    expect([sent.length, changes]).toEqual([70, []]);
  });

  test('a dead server opens it after minimumAttempts, retries included', async () => {
    const { send, sent } = setUp([503], {}, RETRIES);
    for (let i = 0; i < 10; i++) await send();
    expect(sent).toHaveLength(20);
  });

  test('a flaky server whose retries succeed leaves it closed', async () => {
    // Two first attempts in three fail.
    const replies = Array(20).fill([200, 503, 200, 503, 200]).flat();
    const { send, sent, changes } = setUp(replies, {}, RETRIES);
    for (let i = 0; i < 60; i++) await send();
    expect([sent.length, changes]).toEqual([100, []]);
  });

  test('a window with nothing but failed retries opens it', async () => {
    const policy = { retries: 10, wait: [2000, 0] };
    const { send, sent } = setUp([503], { minimumAttempts: 3, window: 1000 }, policy);
    await send();
    expect(sent).toHaveLength(4);
  });
});

test.each([undefined, 'secret', () => 'secret'])(
  'a refusal names the origin, and not the key %s',
  async (key) => {
    const { api, send, clock } = setUp([503, never], { consecutiveFailures: 1, key });
    const message = `Request not sent: the circuit breaker is open for ${BASE_URL}`;
    await send();
    expect((await failure(api.get('/secret?secret'))).message).toBe(message);
    clock.advance(5000);
    send();
    expect((await failure(api.get('/'))).message).toBe(message);
  },
);
