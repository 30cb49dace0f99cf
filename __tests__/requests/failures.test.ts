import { Readable } from 'node:stream';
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
import { answer } from '../support/network.js';
import { closedPort, serve } from '../support/server.js';

const raw = (bytes) => (request) => answer(bytes)(request.socket);

const kindAndAttempts = async (call) => {
  const { history, attempt } = (await failure(call)).config.retryState;
  return [history[0].kind, attempt];
};

describe.each(adapters)('on the %s adapter', (adapter) => {
  test.each([
    ['a reset', 'reset', {}, 'network', 2],
    ['a body cut short', 'cut', {}, 'network', 2],
    ['a body cut short under a size limit', 'cut', { maxContentLength: 1000 }, 'network', 2],
    ['a malformed head', raw('HTTP/1.1 2x0 OK\r\n\r\n'), {}, 'network', 2],
    ['a head that is too large', [200, { cookie: 'x'.repeat(100_000) }], {}, 'other', 1],
    ...[520, 521, 522, 523, 524, 529].map((status) => [`a ${status}`, status, {}, 'status', 2]),
    ["Cloudflare's status for a bad certificate", 526, {}, 'status', 1],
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

  test.each([
    ['is not the gzip it claims to be', { 'content-encoding': 'gzip' }, {}],
    ['is over the size limit', {}, { maxContentLength: 20 }],
  ])('a 503 whose page %s is a 503', async (_, headers, config) => {
    const page = [503, { 'retry-after': '3', ...headers }, 'We will be back in a moment.'];
    const { api } = await serve([page, 200], using(adapter));
    install(api);
    expect((await api.get('/', config)).config.retryState.history).toMatchObject([
      { kind: 'status', status: 503, delay: 3000 },
    ]);
  });

  test('a strict parser does not hide that the body was cut', async () => {
    const transformResponse = [(text) => JSON.parse(text)];
    const { api } = await serve(['cut', 200], { ...using(adapter), transformResponse });
    install(api);
    expect((await api.get('/')).config.retryState.history).toMatchObject([{ kind: 'network' }]);
  });

  test("a transform's error is final, though it reads like a lost connection", async () => {
    const transformResponse = (text) => {
      throw new Error(text);
    };
    const { api, hits } = await serve([[200, {}, 'Failed to fetch the user']], using(adapter));
    install(api);
    await failure(api.get('/', { transformResponse }));
    expect(hits).toHaveLength(1);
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

const DENO = 'error sending request for url (https://127.0.0.1/certificates): client error';
const viaFetch = (message, code?) => ({ code: 'ERR_NETWORK', cause: { code, message } });
const tunnel = (ending) => ({
  code: 'ECONNRESET',
  message: `tunneling socket could not be established, ${ending}`,
});

// What no loopback server can make this Node throw.
test.each([
  [{ code: 'ENOTFOUND' }, 'connect'],
  [{ code: 'EBUSY', syscall: 'getaddrinfo' }, 'connect'],
  [{ code: 'EAGAIN', syscall: 'connect' }, 'connect'],
  [{ code: 'EBUSY', syscall: 'open' }, 'other'],
  [{ code: 'EAGAIN', syscall: 'read' }, 'other'],
  [{ code: 'EBADNAME', syscall: 'queryA' }, 'other'],
  [{ code: 'Z_BUF_ERROR', message: 'unexpected end of file' }, 'network'],
  [{ code: 'EPROTO', message: 'write EPROTO SSL routines::sslv3 alert bad record mac' }, 'network'],
  [tunnel('statusCode=502'), 'network'],
  [tunnel('statusCode=407'), 'other'],
  [viaFetch('SOCKS5 connection failed', 'UND_ERR_SOCKS5_REPLY_4'), 'connect'],
  [viaFetch('Authentication failed', 'UND_ERR_SOCKS5_AUTH_FAILED'), 'other'],
  [viaFetch('HTTP/2: stream closed before the response was complete', 'UND_ERR_INFO'), 'network'],
  [viaFetch('Unable to connect.', 'ConnectionRefused'), 'connect'],
  [viaFetch(`${DENO} (Connect): dns error: failed to lookup address information`), 'connect'],
  [viaFetch(`${DENO} (SendRequest): connection closed before message completed`), 'network'],
  [viaFetch(`${DENO} (Connect): invalid peer certificate: Expired`), 'other'],
  [viaFetch("cannot decrypt peer's message"), 'network'],
  [viaFetch('stream error received: stream no longer needed'), 'network'],
  [{ message: 'Gzip compressed stream ended prematurely.' }, 'network'],
  [{ message: 'The Internet connection appears to be offline.' }, 'network'],
  [{ message: 'The request timed out.' }, 'timeout'],
  [{ message: 'Failed to fetch', cause: Response.error() }, 'network'],
  [{ message: 'fetch failed', cause: { code: 'CERT_HAS_EXPIRED' } }, 'other'],
  // undici gives no reason for a proxy's 407.
  [viaFetch(''), 'other'],
  [{ message: 'networkError is not defined' }, 'other'],
  [{ message: 'Unexpected token E in "ECONNRESET"' }, 'other'],
  [{ message: 'Socket closed' }, 'other'],
  [{ message: 'Network error: no such network', response: { status: 400 } }, 'status'],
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

  test('does not take a timeoutErrorMessage for a failed connect', async () => {
    const config = { timeout: 50, timeoutErrorMessage: 'connect timed out' };
    expect(await attemptsOf(config, (await serve(['hang'])).url)).toBe(1);
  });

  test('does not after a custom adapter has gone on to another request', async () => {
    const [{ api: inner, url }, next] = [await serve([202]), await closedPort()];
    const adapter = (config) => inner.post(config.url).then(() => inner.post(next));
    expect(await attemptsOf({ adapter }, url)).toBe(1);
  });

  test('retries a refused POST whose body is a stream', async () => {
    const { api } = await serve([200]);
    const body = () => Readable.from(['order']);
    install(api, { retryUnsent: true, retries: 1, body });
    expect(await reasonOf(api.post(await closedPort(), body()))).toBe('retries-exhausted');
  });

  test.each(adapters)("does not after a body stream's own connect error on %s", async (adapter) => {
    const { api, server, hits } = await serve([200], { ...using(adapter), maxRedirects: 0 });
    const refusal = Object.assign(new Error('no'), { code: 'ECONNREFUSED', syscall: 'connect' });
    async function* chunks() {
      yield Buffer.from('first record');
      await new Promise((resolve) => server.once('request', resolve));
      throw refusal;
    }
    const body = () => Readable.from(chunks());
    install(api, { retryUnsent: true, retries: 1, body });
    await failure(api.post('/', body()));
    expect(hits).toHaveLength(1);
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

if (isLatestAxios) {
  test("the fetch adapter still uses the app's own fetch, and the config still shows it", async () => {
    const env = { fetch: jest.fn(fetch) };
    const { api } = await serve([503, 200], { adapter: 'fetch', env });
    install(api);
    expect((await api.get('/')).config.env.fetch).toBe(env.fetch);
    expect(env.fetch).toHaveBeenCalledTimes(2);
  });

  test("an env's inherited fetch is ignored, as it is by axios", async () => {
    const inherited = jest.fn();
    const { api } = await serve([200], { adapter: 'fetch' });
    install(api, {
      beforeSend: (config) => ({ ...config, env: Object.create({ fetch: inherited }) }),
    });
    expect([(await api.get('/')).status, inherited.mock.calls]).toEqual([200, []]);
  });

  test("a custom adapter in a list gets the app's own env", async () => {
    const own = async (config) => ({ status: 200, headers: {}, data: config.env.fetch, config });
    const { api } = await serve([200], { adapter: [own, 'fetch'] });
    install(api);
    expect((await api.get('/')).data).toBeUndefined();
  });

  test("a stub of fetch with plain headers fails with axios's own error", async () => {
    const env = { fetch: async () => ({ status: 200, headers: {} }) };
    const { api } = await serve([200], { adapter: 'fetch', env });
    install(api);
    expect((await failure(api.get('/'))).code).toBe('ERR_NOT_SUPPORT');
  });
}
