import { failure, install, mocked } from '../support/helpers.js';
import { serve } from '../support/server.js';

const UUID = /^[\da-f]{8}-[\da-f]{4}-4[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/;
const keysOf = (hits, name = 'idempotency-key') => hits.map(({ headers }) => headers[name]);

test.each(['rerun', 'once'])('each POST or PATCH has one key with %s', async (interceptors) => {
  const { api, hits } = await serve([503, 200, 'reset', 200]);
  install(api, { idempotencyKey: true, interceptors });
  await api.post('/', {});
  await api.patch('/', {});
  await api.put('/', {});
  const [post, , patch] = keysOf(hits);
  expect(keysOf(hits)).toEqual([post, post, patch, patch, undefined]);
  expect([post, patch]).toEqual([expect.stringMatching(UUID), expect.stringMatching(UUID)]);
  expect(post).not.toBe(patch);
});

test("the caller's key wins, in any letter case", async () => {
  const { api, hits } = await serve([503, 200]);
  install(api, { idempotencyKey: true });
  await api.post('/', {}, { headers: { 'IDEMPOTENCY-KEY': 'mine' } });
  expect(keysOf(hits)).toEqual(['mine', 'mine']);
});

test("an interceptor's first key is pinned", async () => {
  const { api, hits } = await serve([503, 200]);
  install(api, { idempotencyKey: true });
  let count = 0;
  api.interceptors.request.use(
    (config) => ((config.headers['idempotency-key'] ??= `k${++count}`), config),
  );
  await api.post('/', {});
  expect(keysOf(hits)).toEqual(['k1', 'k1']);
});

test('the header and the generator can be chosen', async () => {
  const { api, hits } = await serve([503, 200]);
  let count = 0;
  install(api, { idempotencyKey: { header: 'X-Request-Id', generate: () => `id${++count}` } });
  await api.post('/', {});
  expect(keysOf(hits, 'x-request-id')).toEqual(['id1', 'id1']);
});

test.each([undefined, '', 'a\r\nb: c'])('a generated key of %j is refused unsent', async (key) => {
  const { api, sent } = mocked([200]);
  install(api, { idempotencyKey: { generate: () => key } });
  expect((await failure(api.post('/', {}))).message).toMatch(/idempotencyKey.generate/);
  expect(sent).toEqual([]);
});

test('a key alone does not make a POST retryable', async () => {
  const { api, sent } = mocked([503]);
  install(api);
  await failure(api.post('/', {}, { headers: { 'Idempotency-Key': 'mine' } }));
  expect(sent).toHaveLength(1);
});

test('calls do not share a key through headers that an interceptor shares', async () => {
  const { api, hits } = await serve([200]);
  install(api, { idempotencyKey: true });
  const shared = { 'X-App': 'shop' };
  api.interceptors.request.use((config) => ({ ...config, headers: shared }));
  await api.post('/');
  await api.post('/');
  expect(new Set(keysOf(hits)).size).toBe(2);
  expect(shared).toEqual({ 'X-App': 'shop' });
});

test('a key that transformRequest sets is pinned too', async () => {
  let count = 0;
  const transformRequest = (data, headers) => ((headers['Idempotency-Key'] = `k${++count}`), data);
  const { api, hits } = await serve([503, 200], { transformRequest });
  install(api, { idempotencyKey: true });
  await api.post('/', 'x');
  expect(keysOf(hits)).toEqual(['k1', 'k1']);
});
