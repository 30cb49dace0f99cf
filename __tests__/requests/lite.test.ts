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
