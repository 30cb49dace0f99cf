import { Readable } from 'node:stream';
import { inspect } from 'node:util';
import axios from 'axios';
import {
  browserPolicy,
  installRetry,
  logRetries,
  retryBudget,
  retryCall,
  servicePolicy,
  tokenRefresh,
} from '../../lib/index.js';
import {
  BASE_URL,
  adapters,
  deferred,
  failure,
  install,
  mocked,
  never,
  nextTurn,
  reasonOf,
  times,
  until,
  using,
} from '../support/helpers.js';
import { serve } from '../support/server.js';

const tokensOf = (sent) =>
  sent.map(({ headers }) => headers.Authorization ?? headers.authorization);
const accepts = (token) => (config) => [config.headers.Authorization === token ? 200 : 401];

/** An app whose interceptor reads the token from a store. */
function signIn(replies, { policy = {}, defaults = {}, ...options } = {}) {
  const { api, sent } = mocked(replies, defaults);
  const store = { token: 'old' };
  api.interceptors.request.use((config) => ((config.headers.Authorization = store.token), config));
  const refresh = jest.fn(options.refresh ?? (() => nextTurn().then(() => (store.token = 'new'))));
  const plugins = [...(policy.plugins ?? []), tokenRefresh({ ...options, refresh })];
  return { api, sent, store, refresh, ...install(api, { ...policy, plugins }) };
}

describe.each([
  ['the defaults', () => ({})],
  ['browserPolicy', browserPolicy],
  ['servicePolicy', servicePolicy],
])('under %s', (_, makePolicy) => {
  test('ten refused calls share one refresh, and none waits', async () => {
    const { api, sent, refresh, clock } = signIn([accepts('new')], { policy: makePolicy() });
    await Promise.all(
      Array.from({ length: 10 }, (_, id) => (id % 2 ? api.get('/') : api.post('/', { id }))),
    );
    expect([refresh.mock.calls.length, sent.length, clock.sleeps]).toEqual([1, 20, []]);
  });

  test('the new token stays on later attempts, and beforeSend sees it', async () => {
    const seen = [];
    const beforeSend = (config) => void seen.push(config.headers.Authorization);
    const policy = { ...makePolicy(), beforeSend };
    const { api, sent } = signIn([503, 401, 503, 200], { policy, refresh: () => 'new' });
    await api.get('/');
    expect([seen, tokensOf(sent)]).toEqual(Array(2).fill(['old', 'old', 'new', 'new']));
  });

  test('a failed refresh leaves each call its own 401, and a later call tries again', async () => {
    const cause = new Error('signed out');
    const policy = { ...makePolicy(), fallback: () => ({ data: 'spare' }) };
    const { api, refresh } = signIn([401], { policy, refresh: () => Promise.reject(cause) });
    const errors = await Promise.all(['/a', '/b'].map((url) => failure(api.get(url))));
    expect(
      errors.map(({ response, config }) => [response.status, config.url, config.retryState.reason]),
    ).toEqual([
      [401, '/a', 'stopped'],
      [401, '/b', 'stopped'],
    ]);
    expect([errors[0].cause, errors[1].cause, refresh.mock.calls.length]).toEqual([
      cause,
      cause,
      1,
    ]);
    await failure(api.get('/'));
    expect(refresh).toHaveBeenCalledTimes(2);
  });
});

describe('the resend', () => {
  test('uses up no retry, and no step of a list of waits', async () => {
    const { api, sent, clock } = signIn([401, 503], { policy: { retries: 2, wait: [1, 2, 3] } });
    expect([await reasonOf(api.get('/')), sent.length, clock.sleeps]).toEqual([
      'retries-exhausted',
      4,
      [1, 2],
    ]);
  });

  test('follows the last retry too', async () => {
    const { api } = signIn([503, 401, 200], { policy: { retries: 1 } });
    expect((await api.get('/')).config.retryState.attempt).toBe(3);
  });

  test.each([
    ['retryIf', { retryIf: () => false }],
    ['stopIf', { stopIf: () => true }],
    ['a budget', { plugins: [retryBudget({ reserve: 0, ratio: 0 })] }],
    ['a veto', { plugins: [{ veto: () => 'stopped' }] }],
  ])('is not stopped by %s', async (_, policy) => {
    const { api } = signIn([accepts('new')], { policy });
    expect((await api.get('/')).status).toBe(200);
  });

  test('leaves the budget to real retries', async () => {
    const policy = { plugins: [retryBudget({ reserve: 1, ratio: 0 })] };
    const { api } = signIn([401, 503, 200], { policy });
    expect((await api.get('/')).status).toBe(200);
  });

  test('is made once, even if 401 is a listed status', async () => {
    const { api, sent, refresh } = signIn([401], { policy: { statusForcelist: [401] } });
    expect([await reasonOf(api.get('/')), sent.length, refresh.mock.calls.length]).toEqual([
      'not-retryable',
      2,
      1,
    ]);
  });

  test('is made for a 401 that validateStatus accepts', async () => {
    const { api } = signIn([401, 200, 401], { defaults: { validateStatus: null } });
    expect([(await api.get('/')).status, (await api.get('/')).status]).toEqual([200, 401]);
  });

  test.each(['rerun', 'once'])(
    'keeps the token of a user who has signed in since (%s)',
    async (interceptors) => {
      const { api, sent } = mocked([401, 200]);
      const { common } = api.defaults.headers;
      common.Authorization = 'old';
      const refresh = () => ((common.Authorization = 'another user'), 'new');
      install(api, { interceptors, plugins: [tokenRefresh({ refresh })] });
      await api.get('/');
      expect(tokensOf(sent)).toEqual(['old', 'another user']);
    },
  );

  test('carries no used stream, but a new one', async () => {
    const body = () => Readable.from([Buffer.from('payload')]);
    const { api, hits } = await serve([401, 401, 200]);
    install(api, { plugins: [tokenRefresh({ refresh: () => 'new' })] });
    expect(await reasonOf(api.post('/', body()))).toBe('body-not-replayable');
    await api.post('/', body(), { retry: { body } });
    expect(hits.map((hit) => hit.body)).toEqual(Array(3).fill('payload'));
  });

  test.each(adapters)('is not made of a POST that was redirected, on %s', async (adapter) => {
    const { api, hits } = await serve([[303, { location: '/receipt' }], 401], using(adapter));
    install(api, { plugins: [tokenRefresh({ refresh: () => 'new' })] });
    expect([await reasonOf(api.post('/pay', {})), hits.length]).toEqual(['method-not-allowed', 2]);
  });
});

describe('sharing a refresh', () => {
  test.each([
    ['succeeded', () => 'new', 'fulfilled'],
    ['failed', () => Promise.reject(new Error('no')), 'rejected'],
  ])('a call that began before a refresh %s needs no other', async (_, getToken, status) => {
    const late = deferred();
    const reply = (config) =>
      (config.url === '/slow' ? late.promise : nextTurn()).then(() => accepts('new')(config));
    const { api, refresh } = signIn([reply], { refresh: getToken });
    const slow = times(1, () => api.get('/slow'));
    await times(1, () => api.get('/quick'));
    late.resolve();
    expect([(await slow)[0].status, refresh.mock.calls.length]).toEqual([status, 1]);
  });

  test('a call that begins afterwards is not given the old result', async () => {
    const { api, refresh } = signIn([accepts('new')], { refresh: () => 'new' });
    await api.get('/');
    await api.get('/');
    expect(refresh).toHaveBeenCalledTimes(2);
  });

  test('instances share one, and users do not', async () => {
    const refresh = jest.fn(
      async ({ config }) => (await nextTurn(), `new ${config.headers.Authorization}`),
    );
    const plugins = [tokenRefresh({ refresh })];
    const reply = ({ headers }) => [
      /new/.test(headers.Authorization) ? 200 : 401,
      headers.Authorization,
    ];
    const ask = async (user) => {
      const { api } = mocked([reply]);
      install(api, { plugins });
      return (await api.get('/', { headers: { Authorization: user } })).data;
    };
    expect(await Promise.all(['a', 'b', 'a'].map(ask))).toEqual(['new a', 'new b', 'new a']);
    expect(refresh).toHaveBeenCalledTimes(2);
  });

  test.each([
    ['a cancellation', 'canceled', () => ({ signal: AbortSignal.timeout(30) })],
    ['a deadline', 'deadline', () => ({ retry: { deadline: 30 } })],
  ])('%s ends one wait, and leaves the refresh to the others', async (_, reason, makeConfig) => {
    const token = deferred();
    const { api } = signIn([accepts('new')], { refresh: () => token.promise });
    const leaving = reasonOf(api.get('/', makeConfig()));
    const staying = api.get('/');
    expect(await leaving).toBe(reason);
    token.resolve('new');
    expect((await staying).status).toBe(200);
  });

  test('stop() ends the wait with the 401, and starts no other refresh', async () => {
    const token = deferred();
    const { api, refresh, stop } = signIn([401], { refresh: () => token.promise });
    const call = failure(api.get('/'));
    await until(() => refresh.mock.calls.length > 0);
    stop();
    const { response, config } = await call;
    expect([response.status, config.retryState.reason]).toEqual([401, 'stopped']);
    token.resolve('new');
    await nextTurn();
    expect([await reasonOf(api.get('/')), refresh.mock.calls.length]).toEqual(['stopped', 1]);
  });
});

describe('the refresh', () => {
  test('does not wait for itself when its own request is refused', async () => {
    const { api, sent } = signIn([401], { refresh: () => api.post('/token'), timeout: Infinity });
    const error = await failure(api.get('/me'));
    expect([sent.map(({ url }) => url), error.cause.config.url]).toEqual([
      ['/me', '/token'],
      '/token',
    ]);
  });

  test('fails at its timeout if it waits for itself after an await', async () => {
    const { api, refresh } = signIn([401], {
      refresh: async () => (await nextTurn(), api.post('/token')),
      timeout: 50,
    });
    const { response, cause } = await failure(api.get('/'));
    expect([response.status, cause.code, refresh.mock.calls.length]).toEqual([401, 'ETIMEDOUT', 1]);
  });

  test('is an outage at its timeout if it hangs', async () => {
    const { api, refresh } = signIn([401], { refresh: never, timeout: 50 });
    const { code, cause } = await failure(api.get('/'));
    expect([code, cause.code, refresh.mock.calls.length]).toEqual([
      'ERR_TOKEN_REFRESH',
      'ETIMEDOUT',
      1,
    ]);
  });

  test('is not started by a call without retries, another status or a function', async () => {
    const { api, refresh } = signIn([401, 403]);
    await failure(api.post('/login', {}, { retry: false }));
    await failure(api.get('/'));
    const refuse = () => Promise.reject({ response: { status: 401 } });
    await failure(retryCall(refuse, { wait: 0, plugins: [tokenRefresh({ refresh })] }));
    expect(refresh).not.toHaveBeenCalled();
  });

  test('takes another status and another header', async () => {
    const { api, sent } = mocked([403, 200], { headers: { 'x-api-key': 'old' } });
    const when = ({ response }) => response.status === 403;
    install(api, { plugins: [tokenRefresh({ refresh: () => 'new', when, header: 'X-Api-Key' })] });
    await api.post('/');
    expect(sent.map(({ headers }) => headers['x-api-key'])).toEqual(['old', 'new']);
  });

  test.each([undefined, { status: 204 }])(
    'of a cookie returns %j, and sets no header',
    async (result) => {
      const { api, sent } = mocked([401, 200]);
      install(api, { plugins: [tokenRefresh({ refresh: async () => result })] });
      await api.get('/');
      expect(tokensOf(sent)).toEqual([undefined, undefined]);
    },
  );

  test.each([{ token: 's3cret' }, 's3cret\r\nX-Admin: 1', ''])(
    'fails if it returns %j',
    async (result) => {
      const { api, sent } = signIn([401], { refresh: () => result });
      const { cause } = await failure(api.get('/'));
      expect([cause.message, sent.length]).toEqual([
        expect.stringMatching(/refresh must return/),
        1,
      ]);
      expect(inspect(cause)).not.toContain('s3cret');
    },
  );

  test('puts no credential in a log or in retryState', async () => {
    const lines = [];
    const policy = { plugins: [logRetries({ warn: (line) => lines.push(line) })] };
    const { api } = signIn([401, 503], { policy, refresh: () => 's3cret' });
    const { message, config } = await failure(api.get('/'));
    expect(lines[0]).toMatch(/401/);
    expect(JSON.stringify([lines, message, config.retryState])).not.toMatch(/s3cret|old/);
  });
});

describe('origins', () => {
  const OTHER = 'http://127.0.0.1:10';

  test.each([
    [undefined, `${BASE_URL}/a`, true],
    [undefined, `${OTHER}/a`, false],
    [undefined, `http://127.0.0.1:9@127.0.0.1:10/a`, false],
    [[`${OTHER}/v1/`], `${OTHER}/a`, true],
    [[OTHER], '/a', false],
  ])('with %j, a 401 from %s starts a refresh: %s', async (origins, url, isOurs) => {
    const { api, sent } = signIn([401], { origins });
    await failure(api.get(url));
    expect(tokensOf(sent)).toEqual(isOurs ? ['old', 'new'] : ['old']);
  });

  test("a request's own baseURL is not the instance's", async () => {
    const { api, refresh } = signIn([401]);
    await failure(api.get('/', { baseURL: OTHER }));
    expect(refresh).not.toHaveBeenCalled();
  });

  test('a resend that a hook has moved to another server does not get the token', async () => {
    const policy = { beforeRetry: ({ config }) => (config.baseURL = OTHER) };
    const { api, sent } = signIn([401], { policy, refresh: () => 'new' });
    await failure(api.get('/'));
    expect(tokensOf(sent)).toEqual(['old', 'old']);
  });

  test.each(adapters)(
    'a 401 after a redirect to another server starts nothing, on %s',
    async (adapter) => {
      const other = await serve([401]);
      const { api } = await serve([[302, { location: other.url }]], using(adapter));
      install(api, { plugins: [tokenRefresh({ refresh: () => 'new', header: 'X-Key' })] });
      await failure(api.get('/'));
      expect(other.hits.map(({ headers }) => headers['x-key'])).toEqual([undefined]);
    },
  );

  test('an instance without a baseURL is told once that it needs them', async () => {
    const warn = jest.spyOn(console, 'warn').mockImplementation(() => {});
    const { url, hits } = await serve([401]);
    const api = axios.create({ proxy: false });
    installRetry(api, { plugins: [tokenRefresh({ refresh: () => 'new' })] });
    await times(2, () => api.get(url));
    expect([hits.length, warn.mock.calls]).toEqual([2, [[expect.stringMatching(/origins/)]]]);
  });

  test('they are told apart where URL cannot give an origin, as in React Native', async () => {
    jest.spyOn(URL.prototype, 'origin', 'get').mockImplementation(() => JSON.parse('{'));
    const { api, sent } = signIn([401], { defaults: { baseURL: 'http://127.0.0.1:11' } });
    for (const url of ['http://127.0.0.1:12/', 'http://me@127.0.0.1:12/', '/'])
      await failure(api.get(url));
    expect(tokensOf(sent)).toEqual(['old', 'old', 'old', 'new']);
  });
});

test.each([
  [undefined, /tokenRefresh must be an object/],
  [{}, /refresh must be a function/],
  [{ refresh() {}, origins: ['api.example.com'] }, /origins must be a list of origins/],
  [{ refresh() {}, origins: ['https://*.example.com'] }, /origins/],
  [{ refresh() {}, key: 'app' }, /tokenRefresh.key must be a function/],
  [{ refresh() {}, header: 'a b' }, /header/],
  [{ refresh() {}, origin: [] }, /use origins/],
])('%j is refused', (options, message) => {
  expect(() => tokenRefresh(options)).toThrow(message);
});
