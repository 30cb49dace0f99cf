// When a POST may be sent again because of what the server answered.
import axios from 'axios';
import {
  BASE_URL,
  adapters,
  failure,
  install,
  mocked,
  reasonOf,
  using,
} from '../support/helpers.js';
import { closedPort, serve } from '../support/server.js';

describe('retryRefused', () => {
  test.each(adapters)('resends a refused POST whole, after its wait, on %s', async (adapter) => {
    const { api, hits } = await serve([[429, { 'retry-after': '7' }], 200], using(adapter));
    install(api, { retryRefused: [429] });
    expect((await api.post('/', { id: 1 })).config.retryState.waited).toBe(7000);
    expect(hits.map(({ body }) => body)).toEqual(['{"id":1}', '{"id":1}']);
  });

  test('is off by default', async () => {
    const { api } = mocked([429, 200]);
    install(api);
    expect(await reasonOf(api.post('/'))).toBe('method-not-allowed');
  });

  test.each([503, 'reset'])('does not cover a %s that follows a refusal', async (step) => {
    const { api, hits } = await serve([429, step, 200]);
    install(api, { retryRefused: [429] });
    expect([await reasonOf(api.post('/')), hits.length]).toEqual(['method-not-allowed', 2]);
  });

  test('widens only the method, so a 401 still needs retryIf', async () => {
    const { api } = mocked([401, 401, 200]);
    install(api, { retryRefused: [401] });
    expect(await reasonOf(api.post('/'))).toBe('not-retryable');
    expect((await api.post('/', {}, { retry: { retryIf: () => true } })).status).toBe(200);
  });

  test('applies to a status that validateStatus accepts', async () => {
    const { api } = mocked([429, 200], { validateStatus: () => true });
    install(api, { retryRefused: [429] });
    expect((await api.patch('/')).status).toBe(200);
  });

  test('goes by the status that came, whatever an interceptor makes of it', async () => {
    const { api, sent } = mocked([503, 200]);
    api.interceptors.response.use(undefined, (error) => {
      error.response.status = 429;
      throw error;
    });
    install(api, { retryRefused: [429] });
    await failure(api.post('/'));
    expect(sent).toHaveLength(1);
  });

  describe.each(adapters)('on %s', (adapter) => {
    test.each([303, 307])('does not count an answer from after a %i', async (status) => {
      const { api, hits } = await serve([[status, { location: '/next' }], 429], using(adapter));
      install(api, { retryRefused: [429] });
      expect(await reasonOf(api.post('/', 'order'))).toBe('method-not-allowed');
      expect(hits.map(({ url }) => url)).toEqual(['/', '/next']);
    });
  });

  test.each([
    ['/orders?page=2', 'retries-exhausted'],
    ['/orders/7', 'method-not-allowed'],
  ])("goes by an XHR's final URL: %s gives %s", async (path, reason) => {
    const request = { readyState: 4, responseURL: BASE_URL + path };
    const adapter = async (config) => ({ status: 429, headers: {}, config, request });
    const api = axios.create({ baseURL: BASE_URL, adapter });
    install(api, { retryRefused: [429] });
    const { config } = await api.post('/orders#top', {}, { params: { page: 2 } });
    expect(config.retryState.reason).toBe(reason);
  });
});

describe('a 409', () => {
  test.each([{}, { validateStatus: () => true }])(
    'to the retry of a keyed call is retried, with %j',
    async (defaults) => {
      const { api, hits } = await serve(
        ['reset', 409, [409, { 'retry-after': '2' }], 201],
        defaults,
      );
      install(api, { idempotencyKey: true });
      const { status, config } = await api.post('/', {});
      expect([status, config.retryState.waited]).toEqual([201, 2200]);
      expect(new Set(hits.map(({ headers }) => headers['idempotency-key'])).size).toBe(1);
    },
  );

  test.each([
    ['to the first attempt', [409], 'post', { idempotencyKey: true }],
    ['to a method that takes no key', [503, 409], 'put', { idempotencyKey: true }],
    ['to a call without a key', [503, 409], 'post', { allowedMethods: 'all' }],
    [
      'that retryIf declines',
      [503, 409],
      'post',
      { idempotencyKey: true, retryIf: ({ response }) => response.status !== 409 },
    ],
  ])('%s is final', async (_, replies, method, policy) => {
    const { api, sent } = mocked(replies);
    install(api, policy);
    expect(await reasonOf(api[method]('/'))).toBe('not-retryable');
    expect(sent).toHaveLength(replies.length);
  });

  test('is final if no earlier attempt connected', async () => {
    const { api, url, hits } = await serve([409]);
    install(api, { idempotencyKey: true, beforeRetry: ({ config }) => void (config.url = url) });
    expect([await reasonOf(api.post(await closedPort())), hits.length]).toEqual([
      'not-retryable',
      1,
    ]);
  });

  test('is not a failure of the server to plugins', async () => {
    const { api } = mocked([503, 409, 200]);
    const ends = [];
    const admit = () => ({ release: (end) => ends.push([end.status, end.transient]) });
    install(api, { idempotencyKey: true, plugins: [{ name: 'ends', admit }] });
    await api.post('/');
    expect(ends).toEqual([
      [503, true],
      [409, false],
      [200, false],
    ]);
  });
});
