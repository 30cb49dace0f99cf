import { constants } from 'node:http2';
import { gzipSync } from 'node:zlib';
import axios from 'axios';
import { failure, install, isLatestAxios } from '../support/helpers.js';
import { serveHttp2 } from '../support/network.js';
import { closedPort } from '../support/server.js';

function client(baseURL, policy = {}) {
  const api = axios.create({ baseURL, httpVersion: 2, http2Options: { sessionTimeout: 10 } });
  install(api, { retries: 1, ...policy });
  return api;
}

const cut =
  (body, headers = {}) =>
  (stream) => {
    stream.respond({ ':status': 200, ...headers });
    stream.write(body, () => setTimeout(() => stream.session?.destroy(), 20));
  };
const closeWith = (code) => (stream) => stream.close(code);
const summary = ({ data, config }) => [data, config.retryState.history.map(({ kind }) => kind)];

// Older axios has no HTTP/2.
(isLatestAxios ? describe : describe.skip)('over HTTP/2', () => {
  const packed = gzipSync('a'.repeat(5000));
  const strictJson = { responseType: 'json', transitional: { silentJSONParsing: false } };

  test.each([
    ['a cut body', cut('half', { 'content-length': 50 }), {}],
    ['a cut body of no declared length', cut('half'), {}],
    ['a cut gzip body', cut(packed.subarray(0, 20), { 'content-encoding': 'gzip' }), {}],
    ['a reset stream', closeWith(constants.NGHTTP2_INTERNAL_ERROR), {}],
  ])('%s is retried', async (_, fault, config) => {
    const { url } = await serveHttp2(fault);
    expect(summary(await client(url).get('/', config))).toEqual(['whole', ['network']]);
  });

  test.each([{}, strictJson])(
    'a cut body rejects once retries run out, with %j',
    async (config) => {
      const { url } = await serveHttp2(cut('{"a":'), cut('{"a":'));
      const api = client(url);
      const onResponse = jest.fn();
      api.interceptors.response.use(onResponse);
      const error = await failure(api.get('/', config));
      expect(error).toMatchObject({ isAxiosError: true, code: 'ERR_BAD_RESPONSE' });
      expect([error.config.retryState.reason, error.response.data]).toEqual([
        'retries-exhausted',
        undefined,
      ]);
      expect(onResponse).not.toHaveBeenCalled();
    },
  );

  test('a whole body is a success, though it unpacks to less than its length', async () => {
    const body = gzipSync('ok');
    const { url } = await serveHttp2((stream) => {
      stream.respond({ ':status': 200, 'content-encoding': 'gzip', 'content-length': body.length });
      stream.end(body);
    });
    expect(summary(await client(url).get('/'))).toEqual(['ok', []]);
  });

  describe('retryUnsent', () => {
    const post = (url) => client(url, { retryUnsent: true }).post('/', 'order');

    test('retries a POST whose connection or stream was refused', async () => {
      expect((await failure(post(await closedPort()))).config.retryState.attempt).toBe(2);
      const { url } = await serveHttp2(closeWith(constants.NGHTTP2_REFUSED_STREAM));
      expect((await post(url)).data).toBe('whole');
    });

    test.each([
      ['a reset stream', closeWith(constants.NGHTTP2_INTERNAL_ERROR)],
      ['a cut body', cut('half')],
      ['a GOAWAY with the code of a refusal', (stream) => stream.session.goaway(7)],
    ])('does not after %s', async (_, fault) => {
      const { url, hits } = await serveHttp2(fault);
      expect((await failure(post(url))).config.retryState.reason).toBe('method-not-allowed');
      expect(hits).toEqual(['POST']);
    });
  });
});
