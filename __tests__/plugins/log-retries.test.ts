import { circuitBreaker, logRetries, retryCall, tokenRefresh } from '../../lib/index.js';
import { BASE_URL, failure, install, mocked, times } from '../support/helpers.js';

function setUp(replies, ...plugins) {
  const { api } = mocked(replies);
  const logger = {
    lines: [],
    warn(...parts) {
      this.lines.push(...parts);
    },
  };
  const { clock } = install(api, { retries: 1, plugins: [logRetries(logger), ...plugins] });
  return { api, clock, lines: logger.lines };
}

test('a line for each retry and for giving up, without secrets', async () => {
  const { api, lines } = setUp([[503, {}, 'secret']]);
  const config = { params: { key: 'secret' }, headers: { Authorization: 'secret' } };
  await failure(
    api.put(
      'http://me:secret@127.0.0.1:9/a\u001b[2J\r\nb;jsessionid=secret?k=secret#secret',
      'secret',
      config,
    ),
  );
  expect(lines).toEqual([
    'PUT http://127.0.0.1:9/a%1B[2Jb failed on attempt 1 (503); retrying in 100 ms',
    'PUT http://127.0.0.1:9/a%1B[2Jb failed on attempt 2 (503); giving up (retries-exhausted)',
  ]);
});

test('nothing for a success, a 404 or a refusal; a line for a POST left alone', async () => {
  const { api, lines } = setUp([200, 404, 503], circuitBreaker({ consecutiveFailures: 1 }));
  await api.get('/');
  await failure(api.get('/'));
  await failure(api.post('/pay'));
  await failure(api.get('/'));
  expect(lines).toEqual([
    'Circuit opened for http://127.0.0.1:9',
    'POST http://127.0.0.1:9/pay failed on attempt 1 (503); giving up (method-not-allowed)',
  ]);
});

describe("a refusal by a user's plugin", () => {
  const refusal = { reason: 'stopped', code: 'ERR_MAINTENANCE', message: 'closed' };
  const refusingFrom = (first) => ({
    admit: ({ attempt }) => (attempt >= first ? refusal : undefined),
  });

  test('is not logged, for a request or a function', async () => {
    const { api, lines } = setUp([200], refusingFrom(1));
    const plugins = [logRetries({ warn: (line) => lines.push(line) }), refusingFrom(1)];
    const errors = [await failure(api.get('/')), await failure(retryCall(() => 1, { plugins }))];
    expect([errors.map(({ code }) => code), lines]).toEqual([[refusal.code, refusal.code], []]);
  });

  test("leaves the line for the server's failure, if only the retry is refused", async () => {
    const { api, lines } = setUp([503], refusingFrom(2));
    await failure(api.get('/'));
    expect(lines).toEqual([
      'GET http://127.0.0.1:9/ failed on attempt 1 (503); retrying in 100 ms',
      'GET http://127.0.0.1:9/ failed on attempt 1 (503); giving up (stopped)',
    ]);
  });
});

test("under retryCall, an error's text stays out", async () => {
  const warn = jest.fn();
  const error = Object.assign(new Error('secret'), { code: 'a\nb' });
  await failure(
    retryCall(() => Promise.reject(error), { retries: 0, plugins: [logRetries({ warn })] }),
  );
  expect(warn.mock.calls).toEqual([
    ['Call failed on attempt 1 (other); giving up (retries-exhausted); retries are off'],
  ]);
});

const refusedConnection = () =>
  Promise.reject(Object.assign(new Error(), { code: 'ECONNREFUSED' }));

test.each([
  [501, {}, '(501); giving up (not-retryable); decided by statusForcelist'],
  [503, { retryIf: () => false }, '(503); giving up (not-retryable); decided by retryIf'],
  [503, false, '(503); giving up (retries-exhausted); retries are off'],
  [
    refusedConnection,
    { errorKinds: [] },
    '(ECONNREFUSED); giving up (not-retryable); decided by errorKinds',
  ],
])('the line says why there was no retry: %#', async (reply, retry, ending) => {
  const { api, lines } = setUp([reply]);
  await failure(api.get('/', { retry }));
  expect(lines).toEqual([`GET ${BASE_URL}/ failed on attempt 1 ${ending}`]);
});

test('a poll has not failed', async () => {
  const { api, lines } = setUp([202, 200]);
  await api.get('/', { retry: { retryIfResult: ({ status }) => status === 202 } });
  expect(lines).toEqual([
    `GET ${BASE_URL}/ was answered on attempt 1 (result); retrying in 100 ms`,
  ]);
});

test('a call that was held says where its time went, and whether it was sent', async () => {
  const queue = { admit: (_, { clock }) => clock.sleep(900.4) };
  const { api, clock, lines } = setUp([() => clock.sleep(300).then(() => [503])], queue);
  await failure(api.get('/'));
  await failure(api.post('/', {}, { retry: { deadline: 800 } }));
  expect(lines.map((line) => line.replace(/.*? attempt /, ''))).toEqual([
    '1 (503); retrying in 100 ms; took 1200 ms (900 queued, 300 in flight)',
    '2 (503); giving up (retries-exhausted); took 2501 ms (1801 queued, 100 waited, 600 in flight)',
    '1 (ETIMEDOUT); giving up (deadline); never sent; took 900 ms (900 queued)',
  ]);
});

test('a token server that is down is logged', async () => {
  const { api, lines } = setUp([401], tokenRefresh({ refresh: refusedConnection }));
  await failure(api.get('/'));
  expect(lines).toEqual([
    `GET ${BASE_URL}/ failed on attempt 1 (ERR_TOKEN_REFRESH); giving up (retries-exhausted)`,
  ]);
});

describe('an outage', () => {
  async function openCircuit(replies) {
    const breaker = circuitBreaker({ consecutiveFailures: 1, key: () => 'secret' });
    const { api, clock, lines } = setUp(replies, breaker);
    await failure(api.post('/'));
    await times(30, () => api.get('/'));
    const circuitLines = () => lines.filter((line) => line.startsWith('Circuit'));
    return { api, clock, breaker, circuitLines };
  }

  test('is two lines, whatever its probes, and the next is two more', async () => {
    const { api, clock, circuitLines } = await openCircuit([503, 503, 200, 503]);
    for (let probe = 0; probe < 2; probe++) {
      clock.advance(5000);
      await times(3, () => api.post('/'));
    }
    await failure(api.post('/'));
    expect(circuitLines()).toEqual([
      `Circuit opened for ${BASE_URL}`,
      `Circuit closed for ${BASE_URL} after 10000 ms; 34 refused`,
      `Circuit opened for ${BASE_URL}`,
    ]);
  });

  test('also ends at reset()', async () => {
    const { clock, breaker, circuitLines } = await openCircuit([503]);
    clock.advance(70);
    breaker.reset();
    breaker.reset();
    expect(circuitLines().slice(1)).toEqual([
      `Circuit closed for ${BASE_URL} after 70 ms; 30 refused`,
    ]);
  });
});

test('the hooks accept a call that was made by hand', () => {
  const warn = jest.fn();
  const context = { attempt: 1, elapsed: 0, kind: 'network', history: [] };
  const call = { clock: { now: () => 0 }, maxRetryAfter: 0 };
  logRetries({ warn }).onRetry({ ...context, delay: 5 }, call);
  logRetries({ warn }).onGiveUp({ ...context, reason: 'not-retryable' });
  expect(warn.mock.calls.flat()).toEqual([
    'Call failed on attempt 1 (network); retrying in 5 ms',
    'Call failed on attempt 1 (network); giving up (not-retryable)',
  ]);
});
