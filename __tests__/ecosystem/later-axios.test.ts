// On copies of axios with one small edit, we either work, or stand aside and say so once.
import axios from 'axios';
import { axiosWith } from '../support/edited-axios.js';
import { BASE_URL, failure, install, mocked } from '../support/helpers.js';
import { play, serve } from '../support/server.js';

const REQUESTS = 'this.interceptors.request.forEach(';
const RESPONSES = 'this.interceptors.response.forEach(';
const keeping = (name, walk) => `(this.${name} ??= (() => {
  const kept = []; ${walk}(one) => kept.push(one)); return kept;
})()).forEach(`;

const EDITS = {
  'skips an empty list of request interceptors': [
    [REQUESTS, `if (this.interceptors.request.handlers.length) ${REQUESTS}`],
  ],
  'reads the request interceptors directly': [
    [REQUESTS, 'this.interceptors.request.handlers.forEach('],
  ],
  'reads the response interceptors directly': [
    [RESPONSES, 'this.interceptors.response.handlers.forEach('],
  ],
  'walks the response interceptors first': [
    [RESPONSES, 'listed.forEach('],
    [REQUESTS, `const listed = []; ${RESPONSES}(one) => listed.push(one)); ${REQUESTS}`],
  ],
  'lists the request interceptors before it asks runWhen': [
    [REQUESTS, `const listed = []; ${REQUESTS}(one) => listed.push(one)); listed.forEach(`],
  ],
  'keeps its list of request interceptors': [[REQUESTS, keeping('requests', REQUESTS)]],
  'keeps its list of response interceptors': [[RESPONSES, keeping('responses', RESPONSES)]],
  'walks the request interceptors twice': [[REQUESTS, `${REQUESTS}() => {}); ${REQUESTS}`]],
  'ignores synchronous': [
    ['let synchronousRequestInterceptors = true', 'let synchronousRequestInterceptors = false'],
  ],
  'waits between its two walks': [
    ['_request(configOrUrl, config) {', 'async _request(configOrUrl, config) {'],
    [RESPONSES, `await null; ${RESPONSES}`],
  ],
};

const INTERCEPTORS = {
  no: () => '',
  async: (api) => (
    api.interceptors.request.use(async (config) => ({ ...config, url: `/v1${config.url}` })),
    '/v1'
  ),
};

/** Echoes the path. The earlier a call was made, the later it is answered. */
function serveEchoes() {
  let hasFailed = false;
  return serve([
    (request, response) => {
      const isFlaky = request.url.endsWith('/flaky') && !hasFailed;
      hasFailed ||= isFlaky;
      const step = [isFlaky ? 503 : 200, {}, { path: request.url }];
      setTimeout(play, { a: 30, b: 15 }[request.url.at(-1)] ?? 0, step, request, response);
    },
  ]);
}

describe.each(Object.entries(EDITS))('if axios %s', (_, edits) => {
  const changed = axiosWith(...edits);

  test.each(Object.entries(INTERCEPTORS))(
    'each call gets its own answer, with %s interceptor',
    async (_, add) => {
      const warn = jest.spyOn(console, 'warn').mockImplementation(() => {});
      const { url } = await serveEchoes();
      const api = changed.create({ baseURL: url, proxy: false });
      const prefix = add(api);
      api.interceptors.response.use((response) => response.data.path);
      install(api);
      const paths = ['/a', '/b', '/c'];
      for (let round = 0; round < 2; round++) {
        expect(await Promise.all(paths.map((path) => api.get(path)))).toEqual(
          paths.map((path) => prefix + path),
        );
      }

      const flaky = await api.get('/flaky').catch((error) => error.response.status);
      const warnings = warn.mock.calls.map(([line]) =>
        /^axios-retry-policy: .* not being retried/.test(line),
      );
      expect([
        [`${prefix}/flaky`, []],
        [`${prefix}/flaky`, [true]],
        [503, [true]],
      ]).toContainEqual([flaky, warnings]);
    },
  );
});

test('if axios awaits each step of transformRequest, every attempt has the whole body', async () => {
  const changed = axiosWith(
    ['function dispatchRequest(', 'async function dispatchRequest('],
    [
      'config.data = transformData.call(config, config.transformRequest);',
      `for (const step of [config.transformRequest ?? []].flat()) {
        config.data = await step.call(config, config.data, config.headers);
      }`,
    ],
  );
  const { url, hits } = await serve([503, 200]);
  const api = changed.create({ baseURL: url, proxy: false });
  install(api);
  const transformRequest = [
    async (data) => ({ wrapped: data }),
    ...changed.defaults.transformRequest,
  ];
  await api.put('/', { a: 1 }, { transformRequest });
  expect(hits.map(({ body, headers }) => [body, headers['content-type']])).toEqual(
    Array(2).fill(['{"wrapped":{"a":1}}', 'application/json']),
  );
});

describe('on the real axios', () => {
  test.each([true, false])(
    'an instance that borrows only the request interceptors works (synchronous: %s)',
    async (synchronous) => {
      const { api } = mocked([503, 200]);
      api.interceptors.request.use((config) => ({ ...config, url: `/v1${config.url}` }), null, {
        synchronous,
      });
      const handle = install(api);
      const other = mocked([({ url }) => [200, url]]).api;
      other.interceptors.request = api.interceptors.request;
      const [borrowed, own] = await Promise.all([other.get('/a'), api.get('/b')]);
      expect([borrowed.data, own.config.retryState.attempt, handle.stats().calls]).toEqual([
        '/v1/a',
        2,
        1,
      ]);
    },
  );

  test('listing the interceptors just before a request does no harm', async () => {
    const { api } = mocked([503, 200]);
    install(api);
    api.interceptors.request.forEach(() => {});
    api.interceptors.response.forEach(() => {});
    expect((await api.get('/')).status).toBe(200);
  });

  test.each([
    ['clear()', (api) => api.interceptors.response.clear()],
    ['a new manager', (api) => (api.interceptors.response = axios.create().interceptors.response)],
  ])(
    '%s removes retries with one warning, and a new install brings them back',
    async (_, clear) => {
      const warn = jest.spyOn(console, 'warn').mockImplementation(() => {});
      const { api, sent } = mocked([503]);
      install(api);
      clear(api);
      await failure(api.get('/'));
      await failure(api.get('/'));
      install(api);
      await failure(api.get('/'));
      expect([sent.length, warn.mock.calls.length]).toEqual([6, 1]);
    },
  );

  test('an async interceptor that runWhen rules out leaves the request synchronous', async () => {
    const adapter = jest.fn(async (config) => ({ status: 200, headers: {}, config }));
    const api = axios.create({ baseURL: BASE_URL, adapter });
    const runWhen = jest.fn(({ retryState }) => retryState.attempt > 1);
    api.interceptors.request.use(async (config) => config, null, { runWhen });
    install(api);
    const call = api.get('/');
    expect([adapter.mock.calls.length, runWhen.mock.calls.length]).toEqual([1, 1]);
    await call;
  });

  test("a fetch timeout is retried though its cause cannot be read, as Safari's cannot", async () => {
    const stall = ({ signal }) =>
      new Promise((_, reject) => {
        signal.addEventListener('abort', () => reject(Object.create(DOMException.prototype)));
      });
    const fetch = jest.fn(async () => new Response('fine')).mockImplementationOnce(stall);
    const api = axios.create({ baseURL: BASE_URL, adapter: 'fetch', timeout: 50, env: { fetch } });
    install(api);
    const { data, config } = await api.get('/');
    expect([data, config.retryState.history[0].kind]).toEqual(['fine', 'timeout']);
  });
});
