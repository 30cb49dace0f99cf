import { runInPage, serveAcrossOrigins } from '../support/browser.js';

describe.each(['xhr', 'fetch'])('on the %s adapter', (adapter) => {
  const inPage = (baseURL, send) => runInPage({ baseURL, adapter }, send);

  test.each([
    ['a 503', 503, 'status'],
    ['a dropped connection', 'reset', 'network'],
    ['a body cut short', 'cut', 'network'],
    ['a timeout', 'hang', 'timeout'],
  ])('%s is retried', async (_, step, kind) => {
    const { url, hits } = await serveAcrossOrigins([step, 200]);
    const state = await inPage(
      url,
      async (api) => (await api.get('/', { timeout: 1000 })).config.retryState,
    );
    expect([state.attempt, state.history[0].kind, hits.length]).toEqual([2, kind, 2]);
  });

  test('a dropped POST is not, even with retryUnsent', async () => {
    const { url, hits } = await serveAcrossOrigins(['reset', 200]);
    const reason = await inPage(url, (api) =>
      api
        .post('/', 'x', { retry: { retryUnsent: true } })
        .catch(({ config }) => config.retryState.reason),
    );
    expect([reason, hits.length]).toEqual(['method-not-allowed', 1]);
  });

  test('a FormData upload is resent whole, under one key', async () => {
    const { url, hits } = await serveAcrossOrigins([503, 200]);
    await inPage(url, async (api) => {
      const form = new FormData();
      form.append('title', 'notes');
      form.append('file', new File(['contents'], 'notes.txt'));
      await api.post('/', form, { retry: { idempotencyKey: true, deadline: 10_000 } });
    });
    const [first, second] = hits.map(({ headers, body }) => ({
      key: headers['idempotency-key'],
      body: body.replaceAll(headers['content-type'].split('boundary=')[1], ''),
    }));
    expect(first).toEqual({
      key: expect.any(String),
      body: expect.stringMatching(/notes[^]*notes.txt[^]*contents/),
    });
    expect(second).toEqual(first);
  });

  test('an abort ends a real wait', async () => {
    const { url, hits } = await serveAcrossOrigins([503]);
    const code = await inPage(url, (api) => {
      const controller = new AbortController();
      globalThis.installRetry(api, {
        wait: 60_000,
        onRetry: () => setTimeout(() => controller.abort()),
      });
      return api.get('/', { signal: controller.signal }).catch((error) => error.code);
    });
    expect([code, hits.length]).toEqual(['ERR_CANCELED', 1]);
  });

  test('the deadline cuts an attempt', async () => {
    const { url } = await serveAcrossOrigins(['hang']);
    const code = await inPage(url, (api) =>
      api.get('/', { retry: { deadline: 200 } }).catch((error) => error.code),
    );
    expect(code).toBe('ETIMEDOUT');
  });

  test.each([
    ['is used if exposed', { 'access-control-expose-headers': 'Retry-After' }, 7000],
    ['is invisible otherwise', {}, 100],
  ])('a cross-origin Retry-After %s', async (_, headers, wait) => {
    const { url } = await serveAcrossOrigins([[429, { 'retry-after': '7', ...headers }], 200]);
    expect(await inPage(url, (api, clock) => api.get('/').then(() => clock.sleeps))).toEqual([
      wait,
    ]);
  });
});

test('the calls of a page that starts without a token share one refresh', async () => {
  const { url, hits } = await serveAcrossOrigins([
    ({ headers }, response) => response.writeHead(headers['x-token'] === 'new' ? 200 : 401).end(),
  ]);
  const refreshes = await runInPage({ baseURL: url }, async (api) => {
    const { installRetry, browserPolicy, tokenRefresh } = globalThis;
    let count = 0;
    const refresh = () => ((count += 1), new Promise((done) => setTimeout(done, 50, 'new')));
    installRetry(api, browserPolicy({ plugins: [tokenRefresh({ refresh, header: 'X-Token' })] }));
    await Promise.all(Array.from({ length: 10 }, () => api.get('/')));
    return count;
  });
  expect([refreshes, hits.length]).toEqual([1, 20]);
});
