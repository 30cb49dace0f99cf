import { Readable } from 'node:stream';
import axios from 'axios';
import MockAdapter from 'axios-mock-adapter';
import NodeForm from 'form-data';
import { installRetry } from '../../lib/index.js';
import { installRetry as installLite } from '../../lib/lite/index.js';
import {
  BASE_URL,
  adapters,
  failure,
  mocked,
  never,
  reasonOf,
  until,
  using,
} from '../support/helpers.js';
import { LITE_TABLE, expectCase, toolsFor } from '../support/lite-table.js';
import { closedPort, serve } from '../support/server.js';

const installMain = (api, policy) => installRetry(api, { ...policy, interceptors: 'once' });

// With or without us, axios-mock-adapter throws on the headers of axios 0.35.
const testWithMock = axios.VERSION.startsWith('0.35.') ? test.skip : test;

describe.each([
  ['lite', installLite],
  ['main', installMain],
])('%s', (_, installEntry) => {
  const install = (api, policy = {}) => installEntry(api, { wait: 0, ...policy });

  test.each([
    ['an error', {}],
    ['a response', { validateStatus: null }],
  ])('a retrier that came first and resends %s makes a new call each time', async (_, defaults) => {
    const { api, sent } = mocked([503], defaults);
    const resend = ({ config }) =>
      config.resends === 2
        ? 'gave up'
        : api.request({ ...config, resends: (config.resends ?? 0) + 1 });
    api.interceptors.response.use(resend, resend);
    install(api);
    expect([await api.get('/'), sent.length]).toEqual(['gave up', 3 * 4]);
  });

  test("an earlier interceptor's failover to another server keeps its retries", async () => {
    const [primary, standby] = [await serve([503]), await serve([503, 503, 200])];
    const { api } = primary;
    api.interceptors.response.use(undefined, (error) => {
      if (error.config.baseURL === standby.url) throw error;
      return api.request({ ...error.config, baseURL: standby.url });
    });
    install(api);
    const { status } = await api.get('/');
    expect([status, primary.hits.length, standby.hits.length]).toEqual([200, 4, 3]);
  });

  test('the resend of a failure that retryIf left to an interceptor keeps its retries', async () => {
    const { api, sent } = mocked([429, 503, 503, 200]);
    api.interceptors.response.use(undefined, (error) => {
      if (error.response.status !== 429) throw error;
      return api.request(error.config);
    });
    install(api, { retryIf: ({ response }) => response.status !== 429 });
    expect([(await api.get('/')).status, sent.length]).toEqual([200, 4]);
  });

  test('a loop that reuses one URLSearchParams gets each of its pages', async () => {
    const { api, hits } = await serve([503, 503, 200]);
    install(api);
    const params = new URLSearchParams();
    const calls = [];
    for (const page of ['1', '2']) {
      params.set('page', page);
      calls.push(api.get('/', { params }));
    }
    await Promise.all(calls);
    expect(hits.map(({ url }) => url).sort()).toEqual([
      '/?page=1',
      '/?page=1',
      '/?page=2',
      '/?page=2',
    ]);
  });

  test.each([
    ['a nested object', { page: { at: 1 } }, ({ page }) => page.at++],
    ['a list', { ids: [1] }, ({ ids }) => ids.push(2)],
    ['an object in a list', { sort: [{ by: 'name' }] }, ({ sort }) => (sort[0].by = 'age')],
    ['a Date', { since: new Date(0) }, ({ since }) => since.setTime(1000)],
    [
      'an object with no prototype',
      Object.assign(Object.create(null), { page: 1 }),
      (params) => params.page++,
    ],
  ])('a later edit to %s in params does not reach a retry', async (_, params, edit) => {
    const { api, hits } = await serve([503, 503, 200]);
    // axios copies some of the params that a caller gives, but none that an interceptor sets.
    api.interceptors.request.use((config) => Object.assign(config, { params }));
    install(api, { onRetry: () => edit(params) });
    await api.get('/');
    expect(hits[0].url).toMatch(/^\/\?.+=/);
    expect(hits.map(({ url }) => url)).toEqual(Array(3).fill(hits[0].url));
  });

  test.each([
    ["msw's Response as its cause", Response.error()],
    [
      'that Response under the error of fetch',
      new TypeError('Failed to fetch', { cause: Response.error() }),
    ],
  ])('a network error with %s is retried', async (_, cause) => {
    const error = Object.assign(new Error('Network Error', { cause }), { code: 'ERR_NETWORK' });
    const { api } = mocked([() => Promise.reject(error), 200]);
    const kinds = [];
    install(api, { onRetry: ({ kind }) => kinds.push(kind) });
    expect([(await api.get('/')).status, kinds]).toEqual([200, ['network']]);
  });

  describe.each(adapters)('on the %s adapter', (adapter) => {
    test.each(LITE_TABLE)('$name', async (one) => {
      const { url, hits } = await serve(one.steps);
      const tools = toolsFor(
        axios,
        { baseURL: url, proxy: false, ...using(adapter) },
        installEntry,
      );
      expectCase(one, await one.run(tools, one.input), hits);
    });

    test('a refused connection is retried', async () => {
      const api = axios.create({ baseURL: await closedPort(), proxy: false, ...using(adapter) });
      const kinds = [];
      install(api, { retries: 1, onRetry: ({ kind }) => kinds.push(kind) });
      expect([await reasonOf(api.get('/')), kinds]).toEqual(['retries-exhausted', ['connect']]);
    });

    test('a failed TLS handshake is not', async () => {
      const { api, url } = await serve([200], using(adapter));
      install(api);
      expect(await reasonOf(api.get(url.replace('http', 'https')))).toBe('not-retryable');
    });

    test('a stream is not resent', async () => {
      const { api, hits } = await serve([503], using(adapter));
      install(api);
      const reason = await reasonOf(api.put('/', Readable.from([Buffer.from('once')])));
      expect([reason, hits.map(({ body }) => body)]).toEqual(['body-not-replayable', ['once']]);
    });

    test('the streamed response of a failed attempt is closed', async () => {
      let isClosed = false;
      const endless = (_, response) =>
        response
          .on('close', () => (isClosed = true))
          .writeHead(503)
          .write('more to come');
      const { api } = await serve([endless, 200], using(adapter));
      install(api);
      expect((await api.get('/', { responseType: 'stream' })).status).toBe(200);
      await until(() => isClosed);
    });
  });

  testWithMock(
    'each attempt is an entry of its own in the history of axios-mock-adapter',
    async () => {
      const api = axios.create({ baseURL: BASE_URL });
      const mock = new MockAdapter(api);
      mock
        .onGet()
        .networkErrorOnce()
        .onGet()
        .timeoutOnce()
        .onGet()
        .replyOnce(503, { cancel: true });
      mock.onGet().abortRequestOnce();
      install(api, { retries: 9 });
      expect(await reasonOf(api.get('/'))).toBe('not-retryable');
      expect(mock.history.get.map(({ retryState }) => retryState.attempt)).toEqual([1, 2, 3, 4]);
    },
  );

  test('an instance without defaults is retried', async () => {
    const { url } = await serve([503, 200]);
    const api = new axios.Axios({});
    install(api);
    expect((await api.get(url, { proxy: false })).status).toBe(200);
  });

  test("an adapter's edits do not reach the next attempt", async () => {
    const seen = [];
    const adapter = async (config) => {
      seen.push((config.url += '!'), (config.headers['X-Seen'] += '!'));
      return { status: 503, headers: {}, config };
    };
    const api = axios.create({ baseURL: BASE_URL, adapter });
    install(api, { retries: 1 });
    await api.get('/', { headers: { 'X-Seen': 'a' } });
    expect(seen).toEqual(['/!', 'a!', '/!', 'a!']);
  });

  test('a wait leaves no listener on the signal', async () => {
    const { api } = mocked([503, 200]);
    const listeners = new Set();
    const addEventListener = jest.fn((_, listener) => listeners.add(listener));
    const removeEventListener = (_, listener) => listeners.delete(listener);
    install(api);
    await api.get('/', { signal: { aborted: false, addEventListener, removeEventListener } });
    expect([addEventListener.mock.calls.length > 0, listeners.size]).toEqual([true, 0]);
  });

  test("uninstall removes its own interceptors, and after a clearing nobody else's", async () => {
    const { api } = mocked([503]);
    const { request, response } = api.interceptors;
    const count = () => [...request.handlers, ...response.handlers].filter(Boolean).length;
    install(api).uninstall();
    expect(count()).toBe(0);
    request.handlers = [];
    response.handlers = [];
    const handle = install(api);
    for (const manager of [request, response]) {
      manager.handlers = [];
      manager.use((value) => value);
    }
    handle.uninstall();
    expect(count()).toBe(2);
  });
});

describe('lite alone', () => {
  test.each([
    ['lite', 'main', installLite, installMain],
    ['main', 'lite', installMain, installLite],
  ])('an install of %s is replaced by one of %s', async (_, __, first, second) => {
    const { api, sent } = mocked([503]);
    const replaced = first(api, { retries: 4, wait: 0 });
    second(api, { retries: 1, wait: 0 });
    replaced.uninstall();
    await failure(api.get('/'));
    expect(sent).toHaveLength(2);
  });

  test('an option of the main entry is refused, and the error points there', async () => {
    const { api, sent } = mocked([200]);
    expect(() => installLite(api, { deadline: 5 })).toThrow(/policy\.deadline .*main entry/);
    expect(() => installLite(api, { respectRetryAfter: () => 1 })).toThrow(/respectRetryAfter/);
    installLite(api);
    const { message } = await failure(api.get('/', { retry: { idempotencyKey: true } }));
    expect([message, sent]).toEqual([expect.stringMatching(/idempotencyKey .*main entry/), []]);
  });

  test("the refusal of an unknown option lists lite's own", () => {
    expect(() => installLite(axios.create(), { retryDelay: 5 })).toThrow(
      'policy.retryDelay is not in lite (retries, wait, statusForcelist, allowedMethods, respectRetryAfter, maxRetryAfter, retryIf, onRetry)',
    );
  });

  test('something that is no instance or no policy is refused', () => {
    expect(() => installLite({ retries: 3 })).toThrow(/must be an axios instance/);
    expect(() => installLite(axios.create(), null)).toThrow(/policy cannot be null/);
  });

  test('an axios without getAdapter that names its adapters is refused', () => {
    jest.replaceProperty(axios, 'VERSION', '1.4.0');
    expect(() => installLite(axios.create())).toThrow(/needs axios 1\.5/);
  });

  test("a form of Node's form-data is sent once", async () => {
    const { api, hits } = await serve([503]);
    const form = new NodeForm();
    form.append('note', 'first');
    installLite(api, { wait: 0 });
    expect([await reasonOf(api.put('/', form)), hits.length]).toEqual(['body-not-replayable', 1]);
  });

  test('a request leaves at once, as it does without the install', () => {
    const adapter = jest.fn(never);
    const api = axios.create({ baseURL: BASE_URL, adapter });
    installLite(api);
    void api.get('/');
    expect(adapter).toHaveBeenCalledTimes(1);
  });
});
