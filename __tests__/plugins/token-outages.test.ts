// tokenRefresh with a token server in trouble.
import { installRetry, tokenRefresh } from '../../lib/index.js';
import { deferred, failure, install, mocked, never, nextTurn, times } from '../support/helpers.js';
import { closedPort, serve } from '../support/server.js';

const accepts = ({ headers }) => [headers.Authorization === 'new' ? 200 : 401];

function expired(options, policy = {}, token = 'old') {
  const { api } = mocked([accepts], { headers: token ? { Authorization: token } : {} });
  const refresh = jest.fn(options.refresh);
  install(api, { ...policy, plugins: [tokenRefresh({ ...options, refresh })] });
  return { api, refresh };
}

const endOf = (call) =>
  call.then(
    ({ status }) => status,
    (error) => error.response?.status ?? error.code,
  );

afterEach(() => jest.useRealTimers());

test.each([
  ...[429, 502, 503, 'reset', 'cut'].map((step) => [step, 'ERR_TOKEN_REFRESH']),
  ...[400, 401, 500].map((step) => [step, 401]),
])('after %s from the token server, a call ends in %s', async (step, end) => {
  const tokens = await serve([step]);
  const { api } = expired({ refresh: () => tokens.api.post('/token') });
  expect([await endOf(api.post('/')), tokens.hits.length]).toEqual([end, 1]);
});

test.each([
  ["fetch's refused connection", async () => fetch(await closedPort())],
  ["fetch's timeout", () => Promise.reject(new DOMException('late', 'TimeoutError'))],
  ["an SDK's error with a status", () => Promise.reject({ status: 503 })],
])('%s is an outage too', async (_, refresh) => {
  expect(await endOf(expired({ refresh }).api.get('/'))).toBe('ERR_TOKEN_REFRESH');
});

test("the error is the call's own, hides its cause, and gets the fallback", async () => {
  const cause = { response: { status: 503 }, config: { data: 's3cret' } };
  const { api } = expired(
    { refresh: () => Promise.reject(cause) },
    { fallback: () => ({ data: 'spare' }) },
  );
  const error = await failure(api.post('/save'));
  expect(error).toMatchObject({
    isAxiosError: true,
    config: { url: '/save', retryState: { reason: 'retries-exhausted' } },
  });
  expect([error.response, error.cause]).toEqual([undefined, cause]);
  expect(JSON.stringify([error, { ...error }])).not.toContain('s3cret');
  expect((await api.get('/')).data).toBe('spare');
});

test('calls that wait their turn end in the outage too, without its cause', async () => {
  const refresh = () => nextTurn().then(() => Promise.reject({ status: 503 }));
  const app = expired({ refresh }, {}, '');
  const errors = (await times(3, () => app.api.get('/'))).map(({ reason }) => reason);
  expect(errors.map(({ code, cause }) => [code, !!cause])).toEqual([
    ['ERR_TOKEN_REFRESH', true],
    ['ERR_TOKEN_REFRESH', false],
    ['ERR_TOKEN_REFRESH', false],
  ]);
  expect(app.refresh).toHaveBeenCalledTimes(1);
});

test('a token client with retryRefused rides out a 503', async () => {
  const tokens = await serve([503, 200]);
  installRetry(tokens.api, { retryRefused: [429, 503], wait: 0 });
  const { api } = expired({ refresh: () => tokens.api.post('/token').then(() => 'new') });
  expect(await endOf(api.post('/'))).toBe(200);
});

describe.each([
  ['a shared refresh', 'old'],
  ['a turn', ''],
])('%s that is late', (_, token) => {
  /** Makes a call, and lets `ms` pass. */
  async function endAfter(api, ms) {
    const end = endOf(api.get('/'));
    await jest.advanceTimersByTimeAsync(ms);
    return end;
  }

  test('is not overtaken until six times its timeout has passed', async () => {
    jest.useFakeTimers();
    const { api, refresh } = expired({ refresh: never, timeout: 1000 }, {}, token);
    expect(await endAfter(api, 5900)).toBe('ERR_TOKEN_REFRESH');
    expect(await endAfter(api, 200)).toBe('ERR_TOKEN_REFRESH');
    expect(refresh).toHaveBeenCalledTimes(1);
    refresh.mockResolvedValue('new');
    expect(await endAfter(api, 10)).toBe(200);
  });

  test('makes way once it settles, and leaves no timer', async () => {
    jest.useFakeTimers();
    const late = deferred();
    const { api, refresh } = expired({ refresh: () => late.promise, timeout: 1000 }, {}, token);
    expect(await endAfter(api, 2000)).toBe('ERR_TOKEN_REFRESH');
    late.resolve('new');
    await jest.advanceTimersByTimeAsync(0);
    expect([await endAfter(api, 10), refresh.mock.calls.length]).toEqual([200, 2]);
    expect(jest.getTimerCount()).toBe(0);
  });
});
