// Installing changes nothing about a call that needs no retry, and a retry sends what the first
// attempt sent. Bare axios is the reference.
import axios from 'axios';
import { installRetry, servicePolicy } from '../../lib/index.js';
import { virtualClock } from '../../lib/testing/index.js';
import { isLatestAxios } from '../support/helpers.js';
import { ONE_TIME_REQUESTS, REQUESTS } from '../support/request-table.js';
import { play, serve } from '../support/server.js';

const POLICIES = {
  default: () => ({}),
  once: () => ({ interceptors: 'once' }),
  servicePolicy,
};

const INTERCEPTORS = {
  none: () => {},
  async(api) {
    api.interceptors.request.use(async (config) => ({ ...config, url: `${config.url}a` }));
    api.interceptors.response.use((response) => response);
  },
  synchronous(api) {
    const edit = (config) => (((config.headers ??= {})['X-Edited'] = 'yes'), config);
    api.interceptors.request.use(edit, null, { synchronous: true });
  },
};

/** Text in which the random boundary of a form no longer shows. */
const steady = (value) =>
  JSON.stringify(value, (_, part) => (typeof part === 'bigint' ? `${part}` : part))?.replace(
    /-{10,}\w{20,}|axios-[\d.]+-boundary-[\w-]{25}|formdata-undici-\d+/g,
    'BOUNDARY',
  );

/** Options by their type, and the ones that axios works out by their value. */
const describeConfig = (config) =>
  config && {
    types: Object.entries(config)
      .filter(([name]) => name !== 'retryState')
      .map(([name, value]) => `${name}: ${typeof value} ${value?.constructor?.name}`)
      .sort(),
    prototype: Object.getPrototypeOf(config),
    transforms: [config.transformRequest?.length, config.transformResponse?.length],
    values: steady([config.url, config.headers, typeof config.data === 'string' && config.data]),
  };

const describeResponse = (response) =>
  response && {
    fields: Object.keys(response).sort(),
    status: response.status,
    data: steady(response.data),
    headers: [response.headers.constructor.name, { ...response.headers, date: undefined }],
    config: describeConfig(response.config),
  };

const describeError = (error) => ({
  type: error.constructor.name,
  message: error.message ?? error,
  code: error.code,
  response: describeResponse(error.response),
  // axios 0.27 leaves the config off a cancellation. We add it, for the sake of `retryState`.
  config: axios.isCancel(error) && !axios.AxiosHeaders ? undefined : describeConfig(error.config),
});

/** One server for a whole test, so that every run has the same address. */
async function setUp() {
  let statuses = [];
  const { url, hits } = await serve([(...exchange) => play(statuses.shift() ?? 200, ...exchange)]);
  const bareRuns = new Map();
  /** Without a policy this runs bare axios, whose result serves for all the policies. */
  return async function run(makeConfig, answers, addInterceptors, policy) {
    const key = `${answers} ${addInterceptors}`;
    if (!policy && bareRuns.has(key)) return bareRuns.get(key);
    statuses = [...answers];
    const api = axios.create({ baseURL: url, proxy: false });
    addInterceptors(api);
    if (policy) installRetry(api, { ...policy(), clock: virtualClock() });
    const send = async () => api.request({ method: 'put', url: '/', ...makeConfig() });
    const result = await send().then(describeResponse, describeError);
    const seen = { result, wire: hits.splice(0).map(steady) };
    if (!policy) bareRuns.set(key, seen);
    return seen;
  };
}

const everyPair = Object.entries(INTERCEPTORS).flatMap(([interceptors, add]) =>
  Object.entries(POLICIES).map(([name, policy]) => [`${name}, ${interceptors}`, add, policy]),
);

test.each([...REQUESTS, ...ONE_TIME_REQUESTS])('%s is as without us', async (_, makeConfig) => {
  const run = await setUp();
  for (const status of [200, 404]) {
    for (const [pair, add, policy] of everyPair) {
      const bare = await run(makeConfig, [status], add);
      expect([pair, await run(makeConfig, [status], add, policy)]).toEqual([pair, bare]);
    }
  }
});

test.each(REQUESTS)('%s is retried as it was first sent', async (name, makeConfig) => {
  const run = await setUp();
  for (const [pair, add, policy] of everyPair) {
    const bare = await run(makeConfig, [200], add);
    // A response over the limit fails before its status is known.
    const attempts = name === 'maxContentLength' ? 1 : 3;
    const wire = bare.wire.flatMap((hit) => Array(attempts).fill(hit));
    const answers = attempts === 1 ? [200] : [503, 503, 200];
    expect([pair, await run(makeConfig, answers, add, policy)]).toEqual([pair, { ...bare, wire }]);
  }
});

test.each(Object.entries(POLICIES))(
  "a default content-type in lower case gives way to the request's own under %s",
  async (_, policy) => {
    const run = await setUp();
    const add = (api) => (api.defaults.headers.common['content-type'] = 'text/default');
    const makeConfig = () => ({ data: 'x', headers: { 'Content-Type': 'text/own' } });
    const [bare] = (await run(makeConfig, [200], add)).wire;
    expect(JSON.parse(bare).headers['content-type']).toBe('text/own');
    expect((await run(makeConfig, [503], add, policy)).wire).toEqual([bare, bare]);
  },
);

// axios 0.35 drops inherited headers, which no app would want.
const ownOn035 = ({ headers }) => axios.VERSION.startsWith('0.35') && { headers };

class WithParams {
  get params() {
    return { from: 'getter' };
  }
}

describe.each([
  ['frozen', (config) => (isLatestAxios ? Object.freeze({ ...config }) : { ...config })],
  ['inherited', (config) => Object.assign(Object.create({ ...config }), ownOn035(config))],
  ['as an instance with getters', (config) => Object.assign(new WithParams(), config)],
  ['with a cycle', (config) => Object.assign(config, { meta: { config } })],
  ['without headers', (config) => ({ ...config, headers: undefined, transformRequest: [] })],
  ['with plain headers', (config) => ({ ...config, headers: { 'x-a': '1' } })],
])('a config that an interceptor returns %s', (_, change) => {
  test.each(Object.entries(POLICIES))('goes out as without us under %s', async (_, policy) => {
    const run = await setUp();
    const add = (api) => api.interceptors.request.use(change);
    const makeConfig = () => ({ data: 'x' });
    const [first] = (await run(makeConfig, [200], add)).wire;
    expect((await run(makeConfig, [503], add, policy)).wire).toEqual([first, first]);
  });
});

// Older axios reads such options itself.
if (isLatestAxios) {
  test.each([
    ['baseURL', 'http://127.0.0.1:9'],
    ['params', { injected: 1 }],
    ['auth', { username: 'injected' }],
    ['data', 'injected'],
    ['common', { 'X-Injected': '1' }],
    ['transformRequest', []],
    ['retry', false],
    ['body', 'injected'],
    ['idempotencyKey', true],
    ['timeout', 1],
  ])('a polluted Object.prototype.%s changes nothing', async (name, value) => {
    const run = await setUp();
    const makeConfig = () => ({ headers: { Authorization: 'token' } });
    for (const [pair, add, policy] of everyPair) {
      const [first] = (await run(makeConfig, [200], add)).wire;
      const ready = policy();
      Object.prototype[name] = value;
      const { wire } = await run(makeConfig, [503], add, () => ready).finally(
        () => delete Object.prototype[name],
      );
      expect([pair, wire]).toEqual([pair, [first, first]]);
    }
  });
}
