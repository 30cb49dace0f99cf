import axios from 'axios';
import {
  adapters,
  failure,
  install,
  isLatestAxios,
  mocked,
  reasonOf,
  using,
} from '../support/helpers.js';
import { closedPort, serve } from '../support/server.js';

const kindAndAttempts = async (call) => {
  const { history, attempt } = (await failure(call)).config.retryState;
  return [history[0].kind, attempt];
};

describe.each(adapters)('on the %s adapter', (adapter) => {
  test.each([
    ['a reset', 'reset', {}, 'network', 2],
    ['a body cut short', 'cut', {}, 'network', 2],
    ['a body cut short under a size limit', 'cut', { maxContentLength: 1000 }, 'network', 2],
    ['a timeout', 'hang', { timeout: 50 }, 'timeout', 2],
    ['a size limit', [200, {}, 'x'.repeat(500)], { maxContentLength: 10 }, 'other', 1],
    ['a redirect loop', [302, { location: '/' }], {}, 'other', 1],
    ['bad gzip', [200, { 'content-encoding': 'gzip' }, 'not gzip at all'], {}, 'other', 1],
    [
      'bad JSON',
      [200, {}, '{'],
      { responseType: 'json', transitional: { silentJSONParsing: false } },
      'other',
      1,
    ],
  ])('%s', async (_, step, config, kind, attempts) => {
    for (const policy of [{}, { deadline: 20_000 }]) {
      const { api } = await serve([step], using(adapter));
      install(api, { retries: 1, ...policy });
      expect(await kindAndAttempts(api.get('/', config))).toEqual([kind, attempts]);
    }
  });

  test('a refusal', async () => {
    const { api } = await serve([200], using(adapter));
    install(api, { retries: 1 });
    expect(await kindAndAttempts(api.get(await closedPort()))).toEqual(['connect', 2]);
  });

  test('a TLS error', async () => {
    const { api, url } = await serve([200], using(adapter));
    install(api);
    expect(await kindAndAttempts(api.get(url.replace('http', 'https')))).toEqual(['other', 1]);
  });

  test('an unknown protocol', async () => {
    const { api, url } = await serve([200], using(adapter));
    install(api);
    expect(await kindAndAttempts(api.get(url.replace('http', 'nope')))).toEqual(['other', 1]);
  });

  test('errorKinds narrows what is retried', async () => {
    const { api } = await serve(['reset'], using(adapter));
    install(api, { errorKinds: ['connect'] });
    expect(await reasonOf(api.get('/'))).toBe('not-retryable');
  });
});

test.each([
  [{ code: 'ENOTFOUND' }, 'connect'],
  [{ code: 'ERR_NETWORK', message: 'Network Error', response: { status: 0 } }, 'network'],
  [{ code: 'ERR_NETWORK', cause: new TypeError('Load failed') }, 'network'],
  [{ code: 'ERR_NETWORK', cause: { code: 'UND_ERR_HEADERS_TIMEOUT' } }, 'timeout'],
  [{ code: 'ERR_NETWORK', cause: { code: 'CERT_HAS_EXPIRED' } }, 'other'],
  [{ code: 'ECONNABORTED', message: 'Request aborted' }, 'other'],
  [new TypeError('x is not a function'), 'other'],
  [null, 'other'],
])('an adapter that throws %j fails as %s', async (thrown, kind) => {
  const { api } = mocked([() => Promise.reject(thrown)]);
  const onGiveUp = jest.fn();
  install(api, { retries: 0, onGiveUp });
  expect(await failure(api.get('/'))).toBe(thrown);
  expect(onGiveUp.mock.calls).toMatchObject([[{ kind }]]);
});

describe('retryUnsent', () => {
  const attemptsOf = async (config, url) => {
    const { api } = await serve([200]);
    install(api, { retryUnsent: true, retries: 1 });
    return (await failure(api.post(url, {}, config))).config.retryState.attempt;
  };

  test.each([{}, { maxRedirects: 0 }])('retries a refused POST with %j', async (config) => {
    expect(await attemptsOf(config, await closedPort())).toBe(2);
  });

  test.each(adapters)('does not after a redirect or a reset on %s', async (adapter) => {
    for (const step of [[307, { location: await closedPort() }], 'reset']) {
      expect(await attemptsOf(using(adapter), (await serve([step])).url)).toBe(1);
    }
  });

  if (isLatestAxios) {
    test('on fetch needs redirects to be off', async () => {
      const url = await closedPort();
      expect(await attemptsOf({ adapter: 'fetch' }, url)).toBe(1);
      expect(await attemptsOf({ adapter: 'fetch', maxRedirects: 0 }, url)).toBe(2);
    });
  }
});

// axios 0.27 does not tell a transform the status.
if (!axios.VERSION.startsWith('0')) {
  test("a strict parser that throws on a proxy's error page does not hide its status", async () => {
    const transformResponse = [(text) => JSON.parse(text)];
    const { api } = await serve([[502, {}, '<html>'], 200], { transformResponse });
    install(api);
    const { data, config } = await api.get('/');
    expect([data, config.transformResponse]).toEqual([{ status: 200 }, transformResponse]);
  });
}
