import axios from 'axios';
import { installRetry } from '../../lib/index.js';
import {
  addSpinner,
  failure,
  install,
  isLatestAxios,
  mocked,
  reasonOf,
  times,
} from '../support/helpers.js';
import { serve } from '../support/server.js';

/** Adds interceptors before or after the install. */
function arrange(api, order, add, policy = {}) {
  const added = order === 'before' ? add() : undefined;
  install(api, policy);
  return order === 'before' ? added : add();
}

describe.each(['before', 'after'])('request interceptors added %s the install', (order) => {
  test.each([false, true])(
    'rerun on the original request (synchronous: %s)',
    async (synchronous) => {
      const { api, hits } = await serve([503, 503, 200]);
      class Line {
        count = 1;
      }
      let token = 0;
      const edit = (config) => {
        config.url = `/v2${config.url}`;
        config.params.tags.push('t');
        config.data.lines[0].count += 1;
        config.data.items[0].name += '!';
        config.headers.Authorization = `t${++token}`;
        return config;
      };
      arrange(api, order, () => api.interceptors.request.use(edit, null, { synchronous }));
      await api.put(
        '/x',
        { lines: [new Line()], items: [{ name: 'a' }] },
        { params: { tags: [] } },
      );
      expect(
        hits.map(({ url, headers, body }) => [decodeURI(url), headers.authorization, body]),
      ).toEqual(
        ['t1', 't2', 't3'].map((name) => [
          '/v2/x?tags[]=t',
          name,
          '{"lines":[{"count":2}],"items":[{"name":"a!"}]}',
        ]),
      );
    },
  );

  test("with 'once' run once, and what they removed stays removed", async () => {
    const { api, hits } = await serve([503, 200], { params: { key: 'secret' } });
    api.defaults.headers.common.Authorization = 'secret';
    const strip = jest.fn((config) => {
      delete (config.headers.common ?? config.headers).Authorization;
      delete config.params;
      return { ...config, url: `/v2${config.url}` };
    });
    arrange(api, order, () => api.interceptors.request.use(strip), { interceptors: 'once' });
    await api.get('/x');
    expect(strip).toHaveBeenCalledTimes(1);
    expect(hits.map(({ url, headers }) => [url, headers.authorization])).toEqual(
      Array(2).fill(['/v2/x', undefined]),
    );
  });

  test('may rebuild the config from scratch', async () => {
    const { api } = await serve([503, 200]);
    const rebuild = ({ baseURL, url, method, headers, validateStatus }) => ({
      baseURL,
      url,
      method,
      headers,
      validateStatus,
      proxy: false,
    });
    arrange(api, order, () => api.interceptors.request.use(rebuild));
    expect((await api.get('/')).config.retryState.attempt).toBe(2);
  });

  test('end the call by throwing', async () => {
    const { api, sent } = mocked([503]);
    const thrown = new Error('no token');
    arrange(api, order, () =>
      api.interceptors.request.use((config) => (sent.length ? Promise.reject(thrown) : config)),
    );
    expect([await failure(api.get('/')), sent.length]).toEqual([thrown, 1]);
  });

  test("may make calls of their own, whose failures are not this call's", async () => {
    const { api, sent } = mocked([503]);
    arrange(api, order, () =>
      api.interceptors.request.use(async (config) => (await api.get('/token'), config), null, {
        runWhen: ({ url }) => url !== '/token',
      }),
    );
    const error = await failure(api.get('/data'));
    expect(sent.map(({ url }) => url)).toEqual(Array(4).fill('/token'));
    expect(error.config.retryState).toMatchObject({ attempt: 4, reason: 'retries-exhausted' });
  });

  test.each(['rerun', 'once'])('keep concurrent calls apart with %s', async (interceptors) => {
    const { api } = mocked([({ url, retryState }) => [retryState.attempt < 3 ? 503 : 200, url]]);
    arrange(
      api,
      order,
      () => {
        api.interceptors.request.use(async (config) => ({ ...config, url: `/v2${config.url}` }));
        api.interceptors.response.use((response) => response.data);
      },
      { interceptors },
    );
    const results = await times(50, (id) => api.get(`/${id}`));
    expect(results.map(({ value }) => value)).toEqual(results.map((_, id) => `/v2/${id}`));
  });
});

describe('the chain', () => {
  test.each(isLatestAxios ? [true, false] : [undefined])(
    'keeps its order (legacy ordering: %s)',
    async (legacy) => {
      const transitional = legacy === undefined ? {} : { legacyInterceptorReqResOrdering: legacy };
      const { api, sent } = mocked([503, 200], { transitional });
      install(api, { interceptors: 'once' });
      for (const step of 'ab')
        api.interceptors.request.use((config) => ({ ...config, url: config.url + step }));
      await api.get('/');
      expect(sent.map(({ url }) => url)).toEqual(Array(2).fill(legacy === false ? '/ab' : '/ba'));
    },
  );

  test('stays synchronous where it was', async () => {
    const adapter = jest.fn(async (config) => ({ status: 200, headers: {}, config }));
    const { api } = mocked([]);
    install(api, { deadline: 1000, plugins: [{ admit: () => undefined }] });
    api.interceptors.request.use((config) => config, null, { synchronous: true });
    const call = api.get('/', { adapter });
    expect(adapter).toHaveBeenCalledTimes(1);
    await call;
  });

  test('still meets the plugins after a synchronous interceptor handles its own error', async () => {
    const { api } = mocked([503, 200]);
    const admit = jest.fn();
    install(api, { plugins: [{ admit }] });
    const handled = jest.fn();
    api.interceptors.request.use(() => JSON.parse('{'), handled, { synchronous: true });
    await api.get('/');
    expect([admit.mock.calls.length, handled.mock.calls.length]).toEqual([2, 2]);
  });

  test('reports a transformRequest that throws', async () => {
    const { api } = mocked([200]);
    const onGiveUp = jest.fn();
    install(api, { onGiveUp });
    expect((await failure(api.put('/', { big: 1n }))).message).toMatch(/BigInt/);
    expect(onGiveUp.mock.calls).toMatchObject([[{ kind: 'other', reason: 'not-retryable' }]]);
  });

  test('keeps interceptor ids valid', async () => {
    const { api } = mocked([503, 200]);
    const id = api.interceptors.response.use(() => 'ejected');
    install(api);
    api.interceptors.response.eject(id);
    expect((await api.get('/')).status).toBe(200);
  });
});

describe('default headers', () => {
  test.each([
    ['rerun', 'old', 'new', undefined, ['old', 'new']],
    ['rerun', 'old', undefined, undefined, ['old', undefined]],
    ['rerun', undefined, 'new', undefined, [undefined, 'new']],
    ['rerun', 'old', 'new', 'own', ['own', 'own']],
    ['once', 'old', 'new', undefined, ['old', 'new']],
    ['once', undefined, 'new', undefined, [undefined, undefined]],
  ])('%s: from %s to %s under a request with %s', async (interceptors, from, to, own, expected) => {
    const { api, hits } = await serve([503, 200]);
    const { common } = api.defaults.headers;
    const set = (value) => (value ? (common.Authorization = value) : delete common.Authorization);
    set(from);
    install(api, { interceptors, onRetry: () => set(to) });
    await api.get('/', { headers: own ? { Authorization: own } : {} });
    expect(hits.map(({ headers }) => headers.authorization)).toEqual(expected);
  });
});

describe('response interceptors', () => {
  test.each([
    ['rerun', 'before', [503, 502, 200]],
    ['rerun', 'after', [200]],
    ['once', 'before', [200]],
    ['once', 'after', [200]],
  ])('%s, added %s, see %j', async (interceptors, order, expected) => {
    const { api } = mocked([503, 502, 200]);
    const seen = [];
    arrange(
      api,
      order,
      () =>
        api.interceptors.response.use(
          (response) => (seen.push(response.status), response.data),
          (error) => (seen.push(error.response.status), Promise.reject('replaced')),
        ),
      { interceptors },
    );
    expect([await api.get('/'), seen]).toEqual([{ status: 200 }, expected]);
  });

  test.each([
    ['error.response', (error) => error.response],
    ['a copy of it', (error) => ({ ...error.response })],
    ['a value of its own', () => ({ ok: false })],
    ['nothing', () => undefined],
  ])('one that resolves with %s does not stop retries', async (_, onError) => {
    const { api, hits } = await serve(['cut', 503, 200]);
    api.interceptors.response.use(null, onError);
    install(api);
    expect([(await api.get('/')).data, hits.length]).toEqual([{ status: 200 }, 3]);
  });

  test.each([503, 'cut'])(
    'one that answers %s with a new response ends the call well',
    async (step) => {
      const { api, hits } = await serve([step]);
      api.interceptors.response.use(null, ({ config }) => ({
        status: 200,
        data: 'stale',
        headers: {},
        config,
      }));
      api.interceptors.response.use((response) => response.data);
      const handle = install(api);
      expect([await api.get('/'), hits.length, handle.stats().failed]).toEqual(['stale', 1, 0]);
    },
  );

  test('retryIf sees an error that one made out of a 200', async () => {
    const { api } = mocked([
      [200, {}, { error: 'busy' }],
      [200, {}, { error: 'no' }],
    ]);
    api.interceptors.response.use(({ data }) => Promise.reject(new Error(data.error)));
    install(api, { retryIf: ({ error }) => error.message === 'busy' });
    expect((await failure(api.get('/'))).message).toBe('no');
  });

  test('retryIfResult sees the response as it came', async () => {
    const { api } = mocked([
      [200, {}, { body: 1, done: false }],
      [200, {}, { body: 2, done: true }],
    ]);
    api.interceptors.response.use((response) =>
      Object.assign(response, { data: response.data.body }),
    );
    install(api, { retryIfResult: ({ data }) => data.done === false });
    expect((await api.get('/')).data).toBe(2);
  });
});

describe.each(['rerun', 'once'])(
  'with %s, an outcome of our own keeps its shape and the pairs',
  (interceptors) => {
    const refusal = { reason: 'rate-limited', code: 'ERR_RATE_LIMITED', message: 'no' };
    const setUp = (policy) => {
      const { api, sent } = mocked([503]);
      const spinner = addSpinner(api);
      api.interceptors.response.use(
        (response) => `data ${response.data}`,
        (error) => `error ${error.response?.status ?? error.code}`,
      );
      installRetry(api, { wait: 0, retries: 1, interceptors, ...policy });
      return async (config = {}) => [
        await api.get('/', config),
        sent.length,
        spinner.started - spinner.stopped,
      ];
    };

    test('a fallback', async () => {
      expect(await setUp({ fallback: () => ({ data: 'spare' }) })()).toEqual(['data spare', 2, 0]);
    });

    test('a refused first attempt', async () => {
      expect(await setUp({ plugins: [{ admit: () => refusal }] })()).toEqual([
        'error ERR_RATE_LIMITED',
        0,
        0,
      ]);
    });

    test('a refused retry', async () => {
      const admit = ({ attempt }) => (attempt > 1 ? refusal : undefined);
      expect(await setUp({ plugins: [{ admit }] })()).toEqual(['error 503', 1, 0]);
    });

    test('a cancelled wait', async () => {
      const controller = new AbortController();
      const call = setUp({ wait: 60_000, onRetry: () => setTimeout(() => controller.abort()) });
      expect(await call({ signal: controller.signal })).toEqual(['error ERR_CANCELED', 1, 0]);
    });
  },
);

test("a request interceptor's cancellation is one", async () => {
  const { api } = mocked([200]);
  install(api);
  api.interceptors.request.use(() => Promise.reject(new axios.CanceledError('duplicate')));
  expect(await reasonOf(api.get('/'))).toBe('canceled');
});

test('an interceptor that aborts its own signal to tidy up cancels nothing', async () => {
  const { api } = mocked([503, 200]);
  let controller;
  api.interceptors.request.use((config) => ({
    ...config,
    signal: (controller = new AbortController()).signal,
  }));
  api.interceptors.response.use(
    (response) => (controller.abort(), response),
    (error) => (controller.abort(), Promise.reject(error)),
  );
  install(api, { retryIfResult: () => false });
  expect((await api.get('/')).status).toBe(200);
});

test.each([
  ['an interceptor that throws', () => JSON.parse('{'), 'not-retryable'],
  [
    'an interceptor that aborts',
    (config) => ({ ...config, signal: AbortSignal.abort() }),
    'canceled',
  ],
  [
    'an adapter that throws',
    (config) => ({ ...config, adapter: () => JSON.parse('{') }),
    'not-retryable',
  ],
])('in a synchronous chain, %s is reported', async (_, interceptor, reason) => {
  const { api } = mocked([200]);
  const onGiveUp = jest.fn();
  install(api, { onGiveUp });
  api.interceptors.request.use(interceptor, null, { synchronous: true });
  expect((await failure(api.get('/'))).name).toMatch(/SyntaxError|CanceledError/);
  expect(onGiveUp.mock.calls).toMatchObject([[{ reason }]]);
});

test('an app that wraps request to reshape its result still gets retries', async () => {
  const { api } = await serve([503, 200]);
  install(api, { deadline: 10_000 });
  const { request } = api;
  api.request = (config) => request(config).then((response) => response.data);
  expect(await api.request({ url: '/' })).toEqual({ status: 200 });
});

if (isLatestAxios) {
  test('a retry keeps the options that are keyed by symbol', async () => {
    const { api, sent } = mocked([503, 200]);
    install(api);
    const skipAuth = Symbol('skipAuth');
    await api.get('/', { [skipAuth]: true });
    expect(sent.map((config) => config[skipAuth])).toEqual([true, true]);
  });
}

describe("an earlier interceptor that edits the error's config", () => {
  const editing = (api, edit) =>
    api.interceptors.response.use(null, (error) => (edit(error.config), Promise.reject(error)));

  test('does not get a POST resent', async () => {
    const { api, sent } = mocked([503]);
    editing(api, (config) => (config.method = 'get'));
    install(api);
    expect([await reasonOf(api.post('/')), sent.length]).toEqual(['method-not-allowed', 1]);
  });

  test('does not change the retry', async () => {
    const { api, hits } = await serve([503, 503, 200]);
    editing(api, (config) => ((config.auth.password = '***'), delete config.headers));
    install(api);
    await api.put('/', { a: 1 }, { auth: { username: 'me', password: 'pw' } });
    expect(hits).toEqual(Array(3).fill(hits[0]));
  });
});

test("an adapter that fails with another request's error does not get a POST resent", async () => {
  const inner = mocked([503]);
  const { api } = mocked([], {});
  install(api);
  expect(await reasonOf(api.post('/', {}, { adapter: () => inner.api.get('/') }))).toBe(
    'method-not-allowed',
  );
});

test.each([
  ['a fallback waits for a slow', 300, { fallback: () => ({}), retries: 0 }, 'mark 2'],
  ['a cancelled wait steps over a stalled', 60_000, { wait: 60_000 }, 'mark 1'],
])('%s request interceptor, whose partner finds its mark', async (_, ms, policy, expected) => {
  const { api } = mocked([503]);
  let runs = 0;
  api.interceptors.request.use(async (config) => {
    if (++runs > 1) await new Promise((resolve) => setTimeout(resolve, ms).unref());
    return { ...config, meta: { runs } };
  });
  const partner = ({ config }) => `mark ${config.meta.runs}`;
  api.interceptors.response.use(partner, partner);
  const controller = new AbortController();
  installRetry(api, { ...policy, onRetry: () => controller.abort() });
  expect(await api.get('/', { signal: controller.signal })).toBe(expected);
});

test('a request interceptor that returns nothing is named as the cause', async () => {
  const { api } = mocked([200]);
  const handle = install(api);
  api.interceptors.request.use(() => {}, null, { synchronous: true });
  expect((await failure(api.get('/'))).message).toMatch(/request interceptor must be a config/);
  expect(handle.stats().failed).toBe(1);
});

test('a default header that was empty is followed', async () => {
  const { api, hits } = await serve([503, 200]);
  const { common } = api.defaults.headers;
  common.Authorization = '';
  install(api, { onRetry: () => (common.Authorization = 'new') });
  await api.get('/');
  expect(hits[1].headers.authorization).toBe('new');
});
