// Instances that an app has wrapped, subclassed or mocked.
import { AsyncLocalStorage } from 'node:async_hooks';
import axios from 'axios';
import MockAdapter from 'axios-mock-adapter';
import { circuitBreaker, concurrencyLimit, installRetry, servicePolicy } from '../../lib/index.js';
import { BASE_URL, addSpinner, failure, install, mocked, reasonOf } from '../support/helpers.js';
import { serve } from '../support/server.js';

const REQUEST = { method: 'put', url: '/doc', params: { v: 2 }, data: { a: 1 } };
const sentOf = (hits) => hits.map(({ url, body, headers }) => [url, body, Object.keys(headers)]);

/** Each takes an instance, and returns the object to install on, whose `request` is a spy. */
const WRAPPERS = {
  'a queue around request'(api) {
    const { request } = api;
    let tail = Promise.resolve();
    return Object.assign(api, {
      request: jest.fn((config) => {
        const result = tail.then(() => request(config));
        tail = result.catch(() => {});
        return result;
      }),
    });
  },
  'a subclass that overrides request'({ defaults }) {
    class Client extends axios.Axios {}
    Client.prototype.request = jest.fn(function ({ method, url, params, data }) {
      return axios.Axios.prototype.request.call(this, { method, url, params, data });
    });
    return new Client(defaults);
  },
};

describe.each([{}, servicePolicy()])('a retry', (policy) => {
  test.each(Object.keys(WRAPPERS))('goes below %s', async (name) => {
    const { api, hits } = await serve([503, 503, 200]);
    const wrapped = WRAPPERS[name](api);
    install(wrapped, policy);
    expect((await wrapped.request(REQUEST)).config.retryState.attempt).toBe(3);
    expect(sentOf(hits)).toEqual(Array(3).fill(['/doc?v=2', '{"a":1}', sentOf(hits)[0][2]]));
    expect(wrapped.request).toHaveBeenCalledTimes(1);
  });

  test('keeps its count through a facade that drops options and has no way below', async () => {
    const { api, hits } = await serve([503]);
    const request = jest.fn(async ({ method, url, params, data, headers }) => {
      await null;
      return (await api.request({ method, url, params, data, headers })).data;
    });
    install({ defaults: api.defaults, interceptors: api.interceptors, request }, policy);
    expect(await reasonOf(request(REQUEST))).toBe('retries-exhausted');
    expect(sentOf(hits)).toEqual(Array(4).fill(['/doc?v=2', '{"a":1}', sentOf(hits)[0][2]]));
    expect(request.mock.lastCall[0]).toMatchObject({ url: '/doc', data: '{"a":1}' });
  });
});

test('request interceptors keep their order when transitional is replaced', async () => {
  const urlOf = async (isInstalled) => {
    const { api, sent } = mocked([200]);
    api.defaults.transitional = { clarifyTimeoutError: true };
    for (const step of 'ab') {
      api.interceptors.request.use((config) => ({ ...config, url: config.url + step }));
    }
    if (isInstalled) install(api);
    await api.get('/');
    await api.get('/');
    return sent.map(({ url, transitional }) => [url, transitional]);
  };
  expect(await urlOf(true)).toEqual(await urlOf(false));
});

test('a runWhen that throws ends the call, and runs no interceptor', async () => {
  const { api } = mocked([200]);
  const spinner = addSpinner(api);
  const plugin = { onCall: jest.fn(), onGiveUp: jest.fn() };
  install(api, { plugins: [plugin] });
  api.interceptors.request.use((config) => config, null, { runWhen: () => JSON.parse('{') });
  expect((await failure(api.get('/'))).name).toBe('SyntaxError');
  expect([spinner, plugin.onCall.mock.calls.length, plugin.onGiveUp.mock.calls.length]).toEqual([
    { started: 0, stopped: 0 },
    1,
    1,
  ]);
});

test("the adapter starts inside a plugin's wrap, on the first attempt too", async () => {
  const storage = new AsyncLocalStorage();
  const seen = [];
  const adapter = async (config) => ({
    status: seen.push(storage.getStore()) < 2 ? 503 : 200,
    config,
  });
  const { api } = mocked([]);
  install(api, { plugins: [{ wrap: (send) => storage.run('inside', send) }] });
  await api.get('/', { adapter });
  expect(seen).toEqual(['inside', 'inside']);
});

test('the interceptors and the adapter share one config, as without us', async () => {
  const { api } = mocked([]);
  const seen = new Set();
  api.interceptors.request.use((config) => (seen.add(config), config));
  install(api);
  const adapter = async (config) => (seen.add(config), { status: 200, config });
  expect(seen.add((await api.get('/', { adapter })).config).size).toBe(1);
});

test("another plugin's leftover options get one warning each", async () => {
  const warn = jest.spyOn(console, 'warn').mockImplementation(() => {});
  const { api } = mocked([200], { raxConfig: { retry: 0 } });
  install(api);
  for (let call = 0; call < 3; call++) await api.get('/', call ? { 'axios-retry': {} } : {});
  expect(warn.mock.calls.map(([line]) => /'(.+?)'/.exec(line)[1])).toEqual([
    'raxConfig',
    'axios-retry',
  ]);
});

describe('withoutPlugins beside defaults.retry, which axios merges into the request', () => {
  const breaker = () => Object.assign(circuitBreaker(), { onAttempt: jest.fn() });

  test("drops the defaults' plugin", async () => {
    const plugin = breaker();
    const { api } = mocked([200], { retry: { plugins: [plugin] } });
    install(api);
    await api.get('/', { retry: { withoutPlugins: ['circuitBreaker'] } });
    expect(plugin.onAttempt).not.toHaveBeenCalled();
  });

  test("keeps the defaults' replacement", async () => {
    const [replaced, own] = [breaker(), breaker()];
    const { api } = mocked([200], {
      retry: { withoutPlugins: ['circuitBreaker'], plugins: [own] },
    });
    install(api, { plugins: [replaced] });
    await api.get('/', { retry: { plugins: [{ onCall() {} }] } });
    expect([replaced, own].map(({ onAttempt }) => onAttempt.mock.calls.length)).toEqual([0, 1]);
  });
});

describe("in an app's tests", () => {
  test('the package loads when axios is a stub', async () => {
    await jest.isolateModulesAsync(async () => {
      jest.doMock('axios', () => ({ create: jest.fn() }));
      expect((await import('../../lib/index.js')).installRetry).toBeInstanceOf(Function);
      jest.dontMock('axios');
    });
  });

  test('axios-mock-adapter answers', async () => {
    const api = axios.create({ baseURL: BASE_URL });
    new MockAdapter(api).onGet().replyOnce(503).onGet().reply(200);
    install(api);
    expect((await api.get('/')).config.retryState.attempt).toBe(2);
  });

  test('it installs on a mock that has only interceptors.response.use', () => {
    const response = { use: jest.fn() };
    installRetry({ interceptors: { response } }).uninstall();
    expect([response.use.mock.calls.length, Object.keys(response)]).toEqual([1, ['use']]);
  });
});

test('it retries and times out without performance and AbortController', async () => {
  const { api } = mocked([503, () => new Promise(() => {}), 200]);
  const saved = ['performance', 'AbortController'].map((name) => [
    name,
    Object.getOwnPropertyDescriptor(globalThis, name),
  ]);
  for (const [name] of saved) delete globalThis[name];
  try {
    expect([typeof performance, typeof AbortController]).toEqual(['undefined', 'undefined']);
    installRetry(api, servicePolicy({ wait: 1, attemptTimeout: 200 }));
    expect((await api.get('/')).config.retryState.attempt).toBe(3);
  } finally {
    for (const [name, property] of saved) Object.defineProperty(globalThis, name, property);
  }
});

test.each([
  ['a cancel token that is none', () => ({ cancelToken: axios.CancelToken.source() })],
  ['an unknown adapter', () => ({ adapter: 'pigeon' })],
])('%s, on which axios throws at once, ends the call and frees its slot', async (_, makeConfig) => {
  const { api } = await serve([200]);
  const handle = install(api, { plugins: [concurrencyLimit({ max: 1, maxQueue: 0 })] });
  await api.get('/');
  await failure(api.get('/', makeConfig()));
  expect([(await api.get('/')).status, handle.stats().failed]).toEqual([200, 1]);
});

test('a frozen cancellation from an interceptor reaches the caller', async () => {
  const { api } = mocked([200]);
  const error = Object.freeze({ __CANCEL__: true, message: 'duplicate' });
  api.interceptors.request.use(() => Promise.reject(error));
  install(api);
  expect(await failure(api.get('/'))).toBe(error);
});

test('a signal that an interceptor removes does not stop the request', async () => {
  const { api } = mocked([200]);
  api.interceptors.request.use((config) => ({ ...config, signal: undefined }));
  install(api);
  expect((await api.get('/', { signal: AbortSignal.abort() })).status).toBe(200);
});

test('a clock that throws as the call ends rejects the call', async () => {
  const { api, sent } = mocked([200]);
  const now = () => (sent.length > 0 ? JSON.parse('{') : 0);
  installRetry(api, { clock: { now, sleep: async () => {}, random: Math.random } });
  expect((await failure(api.get('/'))).name).toBe('SyntaxError');
});
