import axios from 'axios';
import { Readable } from 'node:stream';
import { failure, install, mocked, reasonOf, times } from '../support/helpers.js';
import { serve } from '../support/server.js';

describe('what is retried', () => {
  test.each([408, 429, 500, 502, 503, 504])('%i is', async (status) => {
    const { api } = mocked([status, 200]);
    install(api);
    expect((await api.get('/')).config.retryState.attempt).toBe(2);
  });

  test.each([400, 401, 404, 409, 501])('%i is not', async (status) => {
    const { api, sent } = mocked([status]);
    install(api);
    expect([await reasonOf(api.get('/')), sent.length]).toEqual(['not-retryable', 1]);
  });

  test.each([
    [{}, 'put', 503, 4],
    [{}, 'delete', 503, 4],
    [{}, 'post', 503, 1],
    [{}, 'patch', 503, 1],
    [{ retryIf: () => true }, 'post', 503, 1],
    [{ retryIf: () => true, retries: 1 }, 'get', 404, 2],
    [{ retryIf: async () => false }, 'get', 503, 1],
    [{ retryIf: () => undefined }, 'get', 503, 4],
    [{ allowedMethods: ['PoSt'] }, 'post', 503, 4],
    [{ allowedMethods: 'all' }, 'patch', 503, 4],
    [{ allowedMethods: [] }, 'get', 503, 1],
    [{ statusForcelist: ['4xx'] }, 'get', 418, 4],
    [{ statusForcelist: ['4xx', 500] }, 'get', 503, 1],
    [{ retries: 0 }, 'get', 503, 1],
  ])('%j: %s after %i is sent %i times', async (policy, method, status, count) => {
    const { api, sent } = mocked([status]);
    install(api, policy);
    await failure(api.request({ method, url: '/' }));
    expect(sent).toHaveLength(count);
  });

  test('the method counts as it was sent', async () => {
    const { api, sent } = mocked([503]);
    install(api);
    api.interceptors.request.use((config) => ({ ...config, method: 'post' }));
    expect([await reasonOf(api.get('/')), sent.length]).toEqual(['method-not-allowed', 1]);
  });

  test('a listed status that validateStatus accepts is retried, and the last resolves', async () => {
    const { api, sent } = mocked([503], { validateStatus: () => true });
    install(api, { fallback: () => ({ data: 'unused' }) });
    const { status, config } = await api.get('/');
    expect([status, config.retryState.reason, sent.length]).toEqual([503, 'retries-exhausted', 4]);
  });
});

test('the first reason that holds is the one given', async () => {
  const { api } = await serve([[503, { 'retry-after': '50' }]]);
  install(api);
  const obstacles = [
    ['not-retryable', { retryIf: () => false }],
    ['method-not-allowed', { allowedMethods: [] }],
    ['retries-exhausted', { retries: 0 }],
    ['body-not-replayable', {}],
    ['retry-after-too-long', { maxRetryAfter: 1000 }],
    ['deadline', { deadline: 20_000 }],
    ['stopped', { stopIf: ({ delay }) => delay === 50_000 }],
    ['budget-exhausted', { plugins: [{ veto: () => 'budget-exhausted' }] }],
  ];
  for (; obstacles.length > 0; obstacles.shift()) {
    const retry = Object.assign({}, ...obstacles.map(([, options]) => options));
    const hasStream = obstacles.some(([reason]) => reason === 'body-not-replayable');
    const data = hasStream ? Readable.from(['x']) : 'x';
    expect(await reasonOf(api.put('/', data, { retry }))).toBe(obstacles[0][0]);
  }
});

describe('retryState', () => {
  test("is plain JSON on the last attempt's own error", async () => {
    const { api } = await serve(['reset', [503, {}, { why: 'busy' }]]);
    install(api, { retries: 1 });
    const error = await failure(api.get('/'));
    expect([axios.isAxiosError(error), error.response.data]).toEqual([true, { why: 'busy' }]);
    expect(JSON.parse(JSON.stringify(error)).config.retryState).toEqual({
      attempt: 2,
      elapsed: 100,
      waited: 100,
      reason: 'retries-exhausted',
      history: [
        { kind: 'network', code: 'ECONNRESET', delay: 100 },
        { kind: 'status', status: 503, code: 'ERR_BAD_RESPONSE' },
      ],
    });
  });

  test('keeps the last ten failures', async () => {
    const { api } = mocked([...Array(30).fill(503), 200]);
    install(api, { retries: Infinity, wait: ({ attempt }) => attempt });
    const { history } = (await api.get('/')).config.retryState;
    expect(history.map(({ delay }) => delay)).toEqual([21, 22, 23, 24, 25, 26, 27, 28, 29, 30]);
  });

  test("a finished call's config starts a new count, even once its deadline is over", async () => {
    const { api, sent } = mocked([503]);
    const { clock } = install(api, { retries: 1, deadline: 5000 });
    const first = await failure(api.put('/', { a: 1 }));
    clock.advance(10_000);
    const second = await failure(api.request(first.config));
    expect(sent.map(({ data }) => data)).toEqual(Array(4).fill('{"a":1}'));
    expect([first, second].map(({ config }) => config.retryState.attempt)).toEqual([2, 2]);
  });

  test('belongs to one call among many', async () => {
    const { api } = mocked([
      ({ params, retryState }) => [retryState.attempt > params.fail ? 200 : 503, params],
    ]);
    install(api);
    const results = await times(40, (id) => api.get('/', { params: { id, fail: id % 4 } }));
    results.forEach(({ value }, id) => {
      expect([value.data.id, value.config.retryState.attempt]).toEqual([id, (id % 4) + 1]);
    });
  });
});
