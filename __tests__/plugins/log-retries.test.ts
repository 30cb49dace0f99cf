import { circuitBreaker, logRetries, retryCall } from '../../lib/index.js';
import { failure, install, mocked } from '../support/helpers.js';

function setUp(replies, ...plugins) {
  const { api } = mocked(replies);
  const logger = {
    lines: [],
    warn(...parts) {
      this.lines.push(...parts);
    },
  };
  install(api, { retries: 1, plugins: [logRetries(logger), ...plugins] });
  return { api, lines: logger.lines };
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
    ['Call failed on attempt 1 (other); giving up (retries-exhausted)'],
  ]);
});
