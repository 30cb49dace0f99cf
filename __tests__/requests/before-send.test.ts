import { once } from 'node:events';
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { concurrencyLimit, definePolicy, rateLimit } from '../../lib/index.js';
import {
  addSpinner,
  deferred,
  failure,
  install,
  mocked,
  never,
  nextTurn,
  reasonOf,
  times,
} from '../support/helpers.js';
import { serve } from '../support/server.js';

test.each(['rerun', 'once'])(
  'it signs each encoded attempt afresh with %s',
  async (interceptors) => {
    const { api, hits } = await serve([503, 503, 200]);
    const spinner = addSpinner(api);
    let nonce = 0;
    install(api, {
      interceptors,
      async beforeSend(config) {
        config.url += '?signed';
        config.headers['X-Signature'] =
          `${++nonce} ${config.headers['Content-Type']} ${config.data}`;
      },
    });
    await api.put('/x', { a: 1 });
    expect(hits.map(({ url, headers }) => [url, headers['x-signature']])).toEqual(
      [1, 2, 3].map((n) => ['/x?signed', `${n} application/json {"a":1}`]),
    );
    expect(spinner.stopped).toBe(spinner.started);
  },
);

test('it runs after the queue', async () => {
  const { api } = mocked([200]);
  const signedAt = [];
  const { clock } = install(api, {
    beforeSend: () => void signedAt.push(clock.now()),
    plugins: [rateLimit({ perSecond: 1 })],
  });
  await times(3, () => api.get('/'));
  expect(signedAt).toEqual([0, 1000, 2000]);
});

test('it may return another config, and accumulates across layers', async () => {
  const { api, hits } = await serve([200]);
  const append = (step) => (config) => ({ ...config, url: config.url + step, headers: {} });
  install(api, definePolicy({ beforeSend: append('a') }, { beforeSend: append('b') }));
  await api.get('/', { retry: { beforeSend: [append('c')] } });
  await api.get('/', { retry: false });
  api.interceptors.request.use((config) => ({ ...config, retry: { beforeSend: append('d') } }));
  await api.get('/', { retry: { beforeSend: append('c') } });
  expect(hits.map(({ url }) => url)).toEqual(['/abc', '/ab', '/abcd']);
});

test('it sees the idempotency key, and a key that it sets is kept', async () => {
  const { api, hits } = await serve([503, 200]);
  const seen = [];
  const beforeSend = ({ headers }) => {
    headers['Idempotency-Key'] = `k${seen.push(headers['Idempotency-Key'])}`;
  };
  install(api, { idempotencyKey: { generate: () => 'ours' }, beforeSend });
  await api.post('/', {});
  expect([seen, hits.map(({ headers }) => headers['idempotency-key'])]).toEqual([
    ['ours', 'k1'],
    ['k1', 'k1'],
  ]);
});

test('the method counts as it leaves it', async () => {
  const { api } = mocked([503]);
  install(api, { beforeSend: (config) => ({ ...config, method: 'post' }) });
  expect(await reasonOf(api.get('/'))).toBe('method-not-allowed');
});

test.each([
  ['throws', () => Promise.reject(new Error('no key')), /no key/],
  ['returns something else', () => 'signature', /result of beforeSend must be a config/],
  ['outlasts the deadline', never, /deadline/],
])('one that %s sends nothing and frees its slot', async (_, beforeSend, message) => {
  const { api, sent } = mocked([200]);
  const handle = install(api, { plugins: [concurrencyLimit({ max: 1, maxQueue: 0 })] });
  const error = await failure(api.get('/', { retry: { beforeSend, deadline: 50 } }));
  expect([error.message, sent, handle.stats().attempts]).toEqual([
    expect.stringMatching(message),
    [],
    0,
  ]);
  expect((await api.get('/')).status).toBe(200);
});

test.each([
  ['follows a default header that has changed', 'old', false, 'new'],
  ['follows it past an interceptor', 'old', true, 'new'],
  ['takes a new default header', undefined, false, 'new'],
  ['takes none that an interceptor could not vet', undefined, true, undefined],
])('an attempt that a plugin held back %s', async (_, before, hasInterceptor, expected) => {
  const { api, hits } = await serve([200]);
  const { common } = api.defaults.headers;
  if (before) common.Authorization = before;
  if (hasInterceptor) api.interceptors.request.use((config) => config);
  const turn = deferred();
  install(api, { plugins: [{ admit: () => turn.promise }] });
  const call = api.get('/');
  await nextTurn();
  common.Authorization = 'new';
  turn.resolve();
  await call;
  expect(hits[0].headers.authorization).toBe(expected);
});

test('it may return the headers that it has set', async () => {
  const { api, hits } = await serve([200]);
  install(api, { beforeSend: ({ headers }) => Object.assign(headers, { 'X-Signature': 's' }) });
  await api.get('/');
  expect(hits[0].headers['x-signature']).toBe('s');
});

test('it may read a stream, if it puts the bytes in its place', async () => {
  const { api, hits } = await serve([200]);
  install(api);
  const put = (beforeSend) => api.put('/', Readable.from(['payload']), { retry: { beforeSend } });
  const read = async ({ data }) => (await Promise.all([text(data), once(data, 'close')]))[0];
  await put(async (config) => ({ ...config, data: await read(config) }));
  const error = await failure(put(async (config) => void (await read(config))));
  expect([error.message, hits.map(({ body }) => body)]).toEqual([
    expect.stringMatching(/beforeSend has read the stream/),
    ['payload'],
  ]);
});
