// What lite and the main entry under 'once' both do. The table runs in Node and in Chromium, so a
// case's `run` is sent to the page as text, and may use nothing but its argument and web globals.

/** What a case is given. Like `run`, it is sent to the page as text. */
export function toolsFor(axios, defaults, installEntry) {
  const api = axios.create(defaults);
  const install = (policy = {}) => installEntry(api, { wait: 0, ...policy });
  const settled = (promise) => promise.catch((error) => error);
  /** How a call ended: its status or error code, its last attempt, and why it gave up. */
  const ending = async (promise) => {
    const end = await settled(promise);
    const { attempt, reason = 'success' } = end.config.retryState;
    return [(end.response ?? end).status || end.code, attempt, reason].join(' ');
  };
  /** The first wait of a call, or its reason to give up. The call is cancelled instead of waiting. */
  const firstWait = async (policy) => {
    const controller = new AbortController();
    let wait;
    install({ ...policy, onRetry: ({ delay }) => ((wait = delay), controller.abort()) });
    const error = await settled(api.get('/', { signal: controller.signal }));
    return wait ?? error.config.retryState.reason;
  };
  return { axios, api, install, settled, ending, firstWait };
}

/** `sent` is the number of requests, or a function of them and what it must give. */
const row = (name, steps, run, result, sent) => ({ name, steps, run, result, sent });
/** A case whose `run` also gets `input`. */
const rowWith = (input, ...rest) => ({ ...row(...rest), input });

const call = ({ api, install, ending }, { policy, defaults, ...request }) => {
  Object.assign(api.defaults, defaults);
  install(policy);
  return ending(api.request({ url: '/', ...request }));
};
const outcomes = [
  ['a success is sent once', [200], {}, '200 1 success'],
  ['a 503, a reset and a 429 are retried', [503, 'reset', 429, 200], {}, '200 4 success'],
  ['a body cut short is retried', ['cut', 200], {}, '200 2 success'],
  ['retries run out', [502], {}, '502 4 retries-exhausted'],
  ['a 404 is final', [404], {}, '404 1 not-retryable'],
  ['a POST is sent once', [503], { method: 'post' }, '503 1 method-not-allowed'],
  [
    'allowedMethods lets a POST be retried',
    [503, 200],
    { method: 'post', policy: { allowedMethods: ['Post'] } },
    '200 2 success',
  ],
  [
    'statusForcelist replaces the list',
    [409, 503],
    { policy: { statusForcelist: ['4xx'] } },
    '503 2 not-retryable',
  ],
  [
    'a status that validateStatus accepts is retried, and resolves',
    [503],
    { validateStatus: null },
    '503 4 retries-exhausted',
  ],
  ...[
    [undefined, false, 1],
    [undefined, 4, 5],
    [undefined, { retries: undefined }, 3],
    [3, true, 4],
    [3, { wait: 1 }, 4],
    [{ retries: 3 }, false, 1],
    [false, undefined, 1],
    [false, true, 3],
    [false, { wait: 1 }, 3],
    [0, true, 1],
  ].map(([shared, retry, attempts]) => [
    `defaults.retry ${JSON.stringify(shared)} and retry ${JSON.stringify(retry)} over 2 retries`,
    [503],
    { policy: { retries: 2 }, defaults: { retry: shared }, retry },
    `503 ${attempts} retries-exhausted`,
  ]),
].map(([name, steps, input, result]) =>
  rowWith(input, name, steps, call, result, Number(result.split(' ')[1])),
);

const date = 'Sun, 06 Nov 1994 08:49:07 GMT';
const retryAfters = [
  ['2', {}, 2000],
  ['1m0.5s', {}, 60_500],
  ['Sunday, 06-Nov-94 08:49:37 GMT', {}, 30_000],
  [['2', '9'], {}, 9000],
  ['soon', {}, 0],
  ['121', {}, 'retry-after-too-long'],
  ['121', { maxRetryAfter: 121_000 }, 121_000],
  ['121', { respectRetryAfter: false }, 0],
].map(([value, policy, result]) =>
  rowWith(
    policy,
    `Retry-After: ${value} under ${JSON.stringify(policy)}`,
    [[429, { date, 'retry-after': value, 'access-control-expose-headers': '*' }]],
    ({ firstWait }, input) => firstWait(input),
    result,
    1,
  ),
);

const refusedAtInstall = ({ install }) =>
  [
    { retries: -1 },
    { retries: 1.5 },
    { retries: '3' },
    { retires: 3 },
    { constructor: 3 },
    { wait: [] },
    { wait: Infinity },
    { statusForcelist: ['503'] },
    { statusForcelist: 503 },
    { allowedMethods: 'GET' },
    { allowedMethods: ['GET, PUT'] },
    { respectRetryAfter: 'no' },
    { maxRetryAfter: NaN },
    { retryIf: true },
    { onRetry: ['log'] },
  ].filter((policy) => {
    try {
      return install(policy);
    } catch (error) {
      return error.name !== 'TypeError' || !error.message.includes(Object.keys(policy)[0]);
    }
  });

const header = (name) => (hits) => hits.map(({ headers }) => headers[name]);

export const LITE_TABLE = [
  ...outcomes,
  ...retryAfters,
  row('a bad policy is refused by name', [200], refusedAtInstall, [], 0),
  row(
    'a bad retry rejects unsent',
    [200],
    ({ api, install, settled }) => {
      install();
      const calls = [-1, 'yes', null, { retries: 1.5 }].map((retry) => api.get('/', { retry }));
      return Promise.all(calls.map(async (one) => String(await settled(one))));
    },
    Array(4).fill(expect.stringMatching(/^TypeError: axios-retry-policy: retry/)),
    0,
  ),
  row(
    'a request interceptor on either side of the install may set retry',
    [503],
    async ({ api, install, ending }) => {
      const setFor = (url, retry) => (config) =>
        config.url === url ? { ...config, retry } : config;
      api.interceptors.request.use(setFor('/earlier', false));
      install();
      api.interceptors.request.use(setFor('/later', 1));
      return [await ending(api.get('/earlier')), await ending(api.get('/later'))];
    },
    ['503 1 retries-exhausted', '503 2 retries-exhausted'],
    3,
  ),
  row(
    'onRetry accumulates, each observer once, and a count keeps the rest of defaults.retry',
    [503],
    async ({ api, install, settled }) => {
      const seen = [];
      const [a, b, c] = ['a', 'b', 'c'].map((name) => () => seen.push(name));
      api.defaults.retry = { onRetry: b };
      install({ retries: 1, onRetry: a });
      await settled(api.get('/', { retry: { onRetry: [a, c] } }));
      await settled(api.get('/', { retry: 1 }));
      return seen.join('');
    },
    'abcab',
    4,
  ),
  row(
    'hooks are told the kind and the decoded response',
    [[503, {}, { why: 'busy' }], 'reset', 'hang', 200],
    async ({ api, install }) => {
      const seen = [];
      const onRetry = ({ attempt, kind, response, error, config, delay }) =>
        seen.push([
          attempt,
          kind,
          response?.data.why ?? null,
          error.isAxiosError,
          config.url,
          delay,
        ]);
      install({ onRetry, wait: [1, ({ attempt, random }) => attempt + Math.floor(random())] });
      await api.get('/a', { timeout: 500 });
      return seen;
    },
    [
      [1, 'status', 'busy', true, '/a', 1],
      [2, 'network', null, true, '/a', 2],
      [3, 'timeout', null, true, '/a', 3],
    ],
    4,
  ),
  row(
    'the default wait doubles from 300 ms up to 30 s, less up to half',
    [503],
    async ({ api, install, settled }) => {
      const { random } = Math;
      const waits = [];
      try {
        for (const [retry, chance] of [
          [1, 0],
          [1, 0.5],
          [3, 0.5],
          [9, 0.5],
        ]) {
          Math.random = () => chance;
          const controller = new AbortController();
          // Only the wait under test is left to the default.
          const onRetry = ({ attempt, delay }) =>
            attempt === retry && (waits.push(delay), controller.abort());
          install({ wait: undefined, retries: 9, onRetry });
          const adapter = async (config) => ({
            status: 503,
            headers: config.retryState.attempt < retry ? { 'retry-after': '0.001' } : {},
            config,
          });
          await settled(api.get('/', { adapter, signal: controller.signal }));
        }
      } finally {
        Math.random = random;
      }
      return waits;
    },
    [150, 225, 900, 22_500],
    0,
  ),
  row(
    'retryIf decides, may be async, and cannot have a POST resent',
    [[400, {}, { busy: true }], 500, [503, {}, { busy: false }], [400, {}, { busy: true }]],
    async ({ api, install, ending }) => {
      install({ retryIf: async ({ error }) => error.response.data.busy });
      return [await ending(api.get('/')), await ending(api.post('/'))];
    },
    ['503 3 not-retryable', '400 1 method-not-allowed'],
    4,
  ),
  row(
    'a retryIf that throws, or a wait that is no number, fails the call',
    [503],
    async ({ api, install, settled }) => {
      install();
      const retryIf = () => Promise.reject(new Error('mine'));
      return [
        String(await settled(api.get('/', { retry: { retryIf } }))),
        String(await settled(api.get('/', { retry: { wait: () => NaN } }))),
      ];
    },
    ['Error: mine', expect.stringMatching(/^TypeError.*wait.*NaN/)],
    2,
  ),
  row(
    'an onRetry that throws or rejects is reported, and changes nothing',
    [503, 200],
    async ({ api, install, ending }) => {
      const { error } = console;
      const reports = [];
      console.error = (...parts) => reports.push(parts.join(' '));
      install({ onRetry: [() => JSON.parse('{'), ({ error }) => Promise.reject(error)] });
      const end = await ending(api.get('/')).finally(() => (console.error = error));
      return [end, ...reports];
    },
    [
      '200 2 success',
      expect.stringMatching(/onRetry threw: SyntaxError/),
      expect.stringMatching(/onRetry threw: .*Error/),
    ],
    2,
  ),
  row(
    'each response is decoded once, and its config keeps the transforms',
    [
      [503, {}, 'a'],
      [503, {}, 'b'],
    ],
    async ({ api, install, settled }) => {
      const seen = [];
      const transformResponse = [(data) => (seen.push(data), `<${data}>`)];
      install({ retries: 1, retryIf: ({ response }) => void seen.push(response.data) });
      for (const retry of [1, 0]) {
        const { response, config } = await settled(api.get('/', { transformResponse, retry }));
        seen.push(response.data, config.transformResponse[0] === transformResponse[0]);
      }
      return seen;
    },
    ['a', '<a>', 'b', '<b>', '<b>', true, 'b', '<b>', '<b>', true],
    3,
  ),
  row(
    'an error page that a transform throws on is retried',
    [[503, {}, '<html>'], 200, [503, {}, '<html>']],
    async ({ api, install, settled }) => {
      install({ retries: 1 });
      const get = () => api.get('/', { transformResponse: (data) => JSON.parse(data) });
      return [(await get()).data, (await settled(get())).name];
    },
    [{ status: 200 }, 'SyntaxError'],
    4,
  ),
  row(
    'interceptors and transformRequest run once, and a retry sends the same',
    [503, 200],
    async ({ api, install }) => {
      const seen = [];
      const body = { n: 1 };
      const intercept = (name) => {
        api.interceptors.request.use((config) => ((config.url += name), config));
        api.interceptors.response.use((response) => (seen.push(name), response));
      };
      intercept('a');
      install({ onRetry: ({ config }) => ((body.n = 2), (config.url = '/edited')) });
      intercept('b');
      await api.put('/', body, { params: { q: 1 }, transformRequest: (d) => JSON.stringify(d) });
      return seen;
    },
    ['a', 'b'],
    [(hits) => hits.map(({ url, body }) => url + body), Array(2).fill('/ba?q=1{"n":1}')],
  ),
  row(
    'a form is resent whole, as it was',
    [503, 200],
    async ({ axios, api, install, ending }) => {
      const form = new FormData();
      form.append('note', 'first');
      install({ onRetry: () => form.set('note', 'second') });
      // In Node, axios 0.x cannot send the platform's form.
      const body = axios.VERSION.startsWith('0.') ? 'first' : form;
      return ending(api.put('/', body));
    },
    '200 2 success',
    [(hits) => hits.map(({ body }) => /first|second/.exec(body)[0]), ['first', 'first']],
  ),
  row(
    'a retry follows a default header that changes or goes, but takes no new one',
    [503, 503, 200],
    async ({ api, install, ending }) => {
      const { common } = api.defaults.headers;
      Object.assign(common, { 'X-Token': 'old', 'X-Own': 'default' });
      const rotate = ({ attempt }) => {
        Object.assign(common, { 'X-Token': 'new', 'X-Own': 'new', 'X-Added': 'new' });
        if (attempt === 2) delete common['X-Token'];
      };
      install({ onRetry: rotate });
      return ending(api.get('/', { headers: { 'X-Own': 'own' } }));
    },
    '200 3 success',
    [
      (hits) => ['x-token', 'x-own', 'x-added'].map((name) => header(name)(hits).join()),
      ['old,new,', 'own,own,own', ',,'],
    ],
  ),
  ...['signal', 'cancelToken'].map((by) =>
    rowWith(
      by,
      `a ${by} ends a wait of any length`,
      [503],
      async ({ axios, api, install, settled }, by) => {
        const controller = new AbortController();
        const source = axios.CancelToken.source();
        const cancel = () => (controller.abort(), source.cancel('left'));
        install({ wait: 2 ** 32, onRetry: () => setTimeout(cancel, 20) });
        const config = { [by]: by === 'signal' ? controller.signal : source.token };
        const error = await settled(api.get('/', config));
        return [axios.isCancel(error), error.message, error.config.retryState.reason];
      },
      [true, by === 'signal' ? 'canceled' : 'left', 'canceled'],
      1,
    ),
  ),
  row(
    'a cancelled attempt is not retried, whatever retryIf says',
    ['hang'],
    async ({ api, install, settled }) => {
      let asked = 0;
      install({ retryIf: () => ++asked > 0 });
      const controller = new AbortController();
      setTimeout(() => controller.abort(), 50);
      return [(await settled(api.get('/', { signal: controller.signal }))).code, asked];
    },
    ['ERR_CANCELED', 0],
    [(hits) => hits.length <= 1, true],
  ),
  row(
    "the caller's resend of error.config is a new call",
    [503],
    async ({ api, install, settled, ending }) => {
      install({ retries: 1 });
      return ending(api.request((await settled(api.get('/'))).config));
    },
    '503 2 retries-exhausted',
    4,
  ),
  row(
    "an interceptor's resend after a 401 keeps its retries",
    [401, 503],
    async ({ api, install, ending }) => {
      api.interceptors.response.use(null, (error) =>
        error.response.status === 401 ? api.request(error.config) : Promise.reject(error),
      );
      install({ retries: 1 });
      return ending(api.get('/'));
    },
    expect.stringMatching(/^503 /),
    3,
  ),
  row(
    'a config that an interceptor kept unsent is retried as any other',
    [503],
    async ({ api, install, settled, ending }) => {
      let kept;
      api.interceptors.request.use((config) => (kept ? config : Promise.reject((kept = config))));
      install({ retries: 1 });
      await settled(api.get('/'));
      return ending(api.request(kept));
    },
    '503 2 retries-exhausted',
    2,
  ),
  row(
    'a second install replaces the first, unless it is refused, and uninstall ends it',
    [503],
    async ({ api, install, settled }) => {
      const attempts = async () => (await settled(api.get('/'))).config.retryState?.attempt ?? 0;
      const first = install({ retries: 5 });
      const second = install({ retries: 1, onRetry: () => second.uninstall() });
      first.uninstall();
      await settled((async () => install({ retries: -1 }))());
      return [await attempts(), await attempts()];
    },
    [2, 0],
    3,
  ),
];

/** Checks what a case returned, and what its server received. A failure shows `where`. */
export function expectCase({ result, sent }, actual, hits, where = '') {
  const [read, expected] = Array.isArray(sent) ? sent : [({ length }) => length, sent];
  expect({ where, result: actual, sent: read(hits) }).toEqual({ where, result, sent: expected });
}
