import { failure, install, mocked, never, reasonOf } from '../support/helpers.js';
import { closedPort, serve } from '../support/server.js';

test('hooks run in order and are told where the call stands', async () => {
  const { api } = mocked([[503, { 'retry-after': '2' }], 200]);
  const seen = [];
  const hooks = [
    'onAttempt',
    'retryIf',
    'stopIf',
    'onRetry',
    'beforeRetry',
    'onSuccess',
    'onGiveUp',
  ];
  install(
    api,
    Object.fromEntries(hooks.map((name) => [name, (context) => void seen.push([name, context])])),
  );
  await api.get('/x');
  const failed = {
    attempt: 1,
    kind: 'status',
    retryAfter: 2000,
    response: { status: 503 },
    error: { isAxiosError: true },
  };
  expect(seen).toMatchObject([
    ['onAttempt', { attempt: 1, elapsed: 0, config: { url: '/x' }, history: [] }],
    ['retryIf', failed],
    ['stopIf', { ...failed, delay: 2000 }],
    ['onRetry', { ...failed, delay: 2000 }],
    ['beforeRetry', { ...failed, elapsed: 2000 }],
    ['onAttempt', { attempt: 2, history: [{ status: 503, delay: 2000 }] }],
    ['onSuccess', { attempt: 2, response: { status: 200 } }],
  ]);
});

test('an observer that throws or rejects is reported and changes nothing', async () => {
  const report = jest.spyOn(console, 'error').mockImplementation(() => {});
  const { api } = mocked([503, 200]);
  install(api, {
    onRetry: () => JSON.parse('{'),
    onAttempt: () => Promise.reject(new Error('late')),
  });
  expect((await api.get('/')).status).toBe(200);
  expect(report.mock.calls.map(([line]) => /on\w+/.exec(line)[0])).toEqual([
    'onAttempt',
    'onRetry',
    'onAttempt',
  ]);
});

test.each(['retryIf', 'stopIf', 'beforeRetry', 'body', 'wait', 'respectRetryAfter', 'fallback'])(
  'the call rejects with what %s throws, and gives up once',
  async (hook) => {
    const { api } = mocked([503]);
    const thrown = new Error(hook);
    const onGiveUp = jest.fn();
    install(api, {
      onGiveUp,
      [hook]: () => {
        throw thrown;
      },
    });
    expect(await failure(api.get('/'))).toBe(thrown);
    expect(onGiveUp).toHaveBeenCalledTimes(1);
  },
);

describe.each(['rerun', 'once'])('beforeRetry with %s', (interceptors) => {
  test('edits the request before its transform, for all later attempts', async () => {
    const { api, hits, url } = await serve([503, 200]);
    install(api, {
      interceptors,
      beforeRetry({ attempt, config }) {
        if (attempt > 1) return;
        config.baseURL = url;
        config.headers = { ...config.headers, Authorization: 'renewed' };
        config.data.note = 'edited';
      },
    });
    const data = { id: 1 };
    await api.put('/', data, { baseURL: await closedPort(), headers: { 'Content-Length': '8' } });
    expect(hits.map(({ headers, body }) => [headers.authorization, body])).toEqual(
      Array(2).fill(['renewed', '{"id":1,"note":"edited"}']),
    );
    expect(data).toEqual({ id: 1 });
  });
});

test('retryIfResult polls at the pace that the server sets, and the last response resolves', async () => {
  const { api } = mocked([[202, { 'retry-after': '3' }]]);
  const { clock } = install(api, {
    retries: 2,
    retryIfResult: async ({ status }) => status === 202,
  });
  const { retryState } = (await api.get('/')).config;
  expect([clock.sleeps, retryState.reason, retryState.history[0].kind]).toEqual([
    [3000, 3000],
    'retries-exhausted',
    'result',
  ]);
});

describe('fallback', () => {
  const fallback = ({ reason }) => ({ data: reason });

  test('answers as a response, and the call still counts as failed', async () => {
    const { api } = mocked([503]);
    const handle = install(api, { fallback });
    expect(await api.get('/x')).toMatchObject({
      status: 200,
      data: 'retries-exhausted',
      config: { url: '/x', retryState: { attempt: 4, reason: 'retries-exhausted' } },
    });
    expect(handle.stats().failed).toBe(1);
  });

  test.each([
    [404, 'get', 'not-retryable'],
    [503, 'post', 'method-not-allowed'],
  ])('is not used for %i on %s', async (status, method, reason) => {
    const { api } = mocked([status]);
    install(api);
    expect(await reasonOf(api.request({ method, url: '/', retry: { fallback } }))).toBe(reason);
  });

  test("for a write, only the request's own counts", async () => {
    const { api } = mocked([503]);
    install(api, { fallback });
    expect(await reasonOf(api.put('/'))).toBe('retries-exhausted');
    api.defaults.retry = { fallback };
    expect(await reasonOf(api.delete('/', { retry: { retries: 1 } }))).toBe('retries-exhausted');
    expect((await api.put('/', {}, { retry: { fallback: () => ({ status: 202 }) } })).status).toBe(
      202,
    );
  });

  test('may decline, and must otherwise give a partial response', async () => {
    const { api } = mocked([503]);
    install(api);
    expect(await reasonOf(api.get('/', { retry: { fallback: () => undefined } }))).toBe(
      'retries-exhausted',
    );
    expect((await failure(api.get('/', { retry: { fallback: () => [] } }))).message).toMatch(
      /fallback must be/,
    );
  });
});

test('a default header that beforeRetry renews reaches the retry', async () => {
  const { api, hits } = await serve([503, 200]);
  const { common } = api.defaults.headers;
  common.Authorization = 'old';
  install(api, { beforeRetry: () => (common.Authorization = 'new') });
  await api.get('/');
  expect(hits.map(({ headers }) => headers.authorization)).toEqual(['old', 'new']);
});

test('a fallback that stalls gives way to the deadline and to cancellation', async () => {
  const { api } = mocked([503]);
  install(api, { retries: 0, fallback: never });
  expect((await failure(api.get('/', { retry: { deadline: 20 } }))).response.status).toBe(503);
  expect((await failure(api.get('/', { signal: AbortSignal.timeout(20) }))).code).toBe(
    'ERR_CANCELED',
  );
});
