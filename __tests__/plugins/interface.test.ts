import axios from 'axios';
import { concurrencyLimit } from '../../lib/index.js';
import {
  deferred,
  failure,
  install,
  mocked,
  never,
  nextTurn,
  reasonOf,
} from '../support/helpers.js';
import { serve } from '../support/server.js';

const refusal = { reason: 'rate-limited', code: 'ERR_RATE_LIMITED', message: 'not now' };

test('a permit learns how each attempt ended', async () => {
  const { api } = await serve([[503, { 'retry-after': '1' }], 'reset', 404]);
  const release = jest.fn();
  install(api, { plugins: [{ admit: async () => ({ release }) }] });
  await failure(api.get('/'));
  expect(release.mock.calls.flat()).toEqual([
    { kind: 'status', status: 503, transient: true, retryAfter: 1000 },
    { kind: 'network', transient: true },
    { kind: 'status', status: 404, transient: false },
  ]);
});

test('a refusal is an AxiosError, applies under retry: false, and returns earlier permits', async () => {
  const { api, sent } = mocked([200]);
  const release = jest.fn();
  install(api, { plugins: [{ admit: () => ({ release }) }, { admit: () => refusal }] });
  const error = await failure(api.get('/', { retry: false }));
  expect(error).toBeInstanceOf(axios.AxiosError);
  expect([error.code, error.config.retryState.reason]).toEqual([
    'ERR_RATE_LIMITED',
    'rate-limited',
  ]);
  expect([sent, release.mock.calls]).toEqual([[], [[undefined]]]);
});

test('a permit that arrives after the call has left is returned', async () => {
  const { api } = mocked([200]);
  const late = deferred();
  const release = jest.fn();
  install(api, { deadline: 20, plugins: [{ admit: () => late.promise }] });
  expect(await reasonOf(api.get('/'))).toBe('deadline');
  late.resolve({ release });
  await nextTurn();
  expect(release.mock.calls).toEqual([[undefined]]);
});

test('a stale permit starts admission over, and a higher admitOrder goes later', async () => {
  const { api } = mocked([200]);
  const asked = [];
  install(api, {
    plugins: [
      { admitOrder: 1, admit: async () => void asked.push('last') },
      { admit: () => (asked.push('first'), { isStale: () => asked.length < 3 }) },
    ],
  });
  await api.get('/');
  expect(asked).toEqual(['first', 'last', 'first', 'last']);
});

test('a request that goes through plugins is the same on the wire and in its response', async () => {
  const { api, hits } = await serve([200]);
  const send = () => api.put('/x', { a: 1 }, { params: { q: 1 }, headers: { Accept: 'a/b' } });
  const bare = await send();
  install(api, { deadline: 10_000, plugins: [{ admit: async () => undefined }] });
  const ours = await send();
  expect(hits[1]).toEqual(hits[0]);
  expect(ours.data).toEqual(bare.data);
  expect({ ...ours.config, retryState: undefined }).toEqual({ ...bare.config });
});

describe('no slot is lost to', () => {
  const abortSoon = () => AbortSignal.timeout(20);
  test.each([
    ['a cancelled attempt', (api) => api.get('/hang', { signal: abortSoon() })],
    ['a deadline', (api) => api.get('/hang', { retry: { deadline: 20 } })],
    ['a timeout', (api) => api.get('/hang', { timeout: 20 })],
    ['a transform that throws', (api) => api.put('/', { big: 1n })],
    ['an adapter that throws', (api) => api.get('/', { adapter: () => JSON.parse('{') })],
    [
      'a plugin that throws',
      (api) => api.get('/', { retry: { plugins: [{ admit: () => JSON.parse('{') }] } }),
    ],
    [
      'a cancelled hold',
      (api) => api.get('/', { signal: abortSoon(), retry: { plugins: [{ admit: never }] } }),
    ],
    [
      'a request interceptor that throws',
      (api) => (api.interceptors.request.use(() => JSON.parse('{')), api.get('/')),
    ],
    [
      'a response interceptor that throws',
      (api) => (api.interceptors.response.use(() => JSON.parse('{')), api.get('/')),
    ],
    ['uninstall', (api, handle) => [api.get('/hang', { timeout: 20 }), handle.uninstall()][0]],
  ])('%s', async (_, fail) => {
    const { api } = await serve([(request, response) => request.url === '/' && response.end()]);
    const plugins = [concurrencyLimit({ max: 1, maxQueue: 0, key: 'all' })];
    await failure(fail(api, install(api, { plugins })));
    const other = mocked([200]);
    install(other.api, { plugins });
    expect((await other.api.get('/')).status).toBe(200);
  });
});
