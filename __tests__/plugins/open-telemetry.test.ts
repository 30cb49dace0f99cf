import axios from 'axios';
import { retryCall } from '../../lib/index.js';
import { openTelemetry } from '../../lib/otel/index.js';
import { failure, install, mocked, times } from '../support/helpers.js';
import { telemetry } from './support/telemetry.js';

function setUp(replies, ...plugins) {
  const [{ api }, recorded] = [mocked(replies), telemetry()];
  install(api, { plugins: [recorded.newPlugin(), ...plugins] });
  return { api, ...recorded };
}

const throwing = (error) => () => {
  throw error;
};

test.each([
  [{ url: 'https://me:secret@API.example.test/a?k=secret' }, 'api.example.test', 443],
  [{ url: 'http://example.test/' }, 'example.test', 80],
  [{ url: 'http://[::1]:8080/' }, '::1', 8080],
  [{ url: '/', socketPath: '/run/api.sock' }, '/run/api.sock', undefined],
  [{ url: '/', baseURL: '' }, undefined, undefined],
])('the span and every metric name the server of %j', async (config, address, port) => {
  const { api, endedSpans, points } = setUp([503, 200]);
  await api.request(config);
  const [span] = endedSpans();
  expect([span['server.address'], span['server.port'], span['retry.attempts']]).toEqual([
    address,
    port,
    2,
  ]);
  for (const name of ['retry.calls', 'retry.attempts', 'retry.retries', 'retry.wait']) {
    expect((await points(name)).map(({ attributes }) => attributes['server.address'])).toEqual([
      address,
    ]);
  }
});

test('the server is the one that a request interceptor chose', async () => {
  const { api, endedSpans } = setUp([200]);
  api.interceptors.request.use((config) => ({ ...config, baseURL: 'https://eu.example.test' }));
  await api.get('/');
  expect(endedSpans()).toMatchObject([
    { 'server.address': 'eu.example.test', 'retry.origin': 'https://eu.example.test' },
  ]);
});

test('metrics name 100 servers at most, however many plugins there are; spans name all', async () => {
  const { newPlugin, endedSpans, points } = telemetry();
  const { api } = mocked([200]);
  install(api);
  const call = (n) => api.get(`http://host${n}.test/`, { retry: { plugins: [newPlugin()] } });
  await times(150, call);
  await call(0);
  const counts = (await points('retry.calls')).map((one) => [
    one.attributes['server.address'],
    one.value,
  ]);
  expect(counts).toHaveLength(101);
  expect(Object.fromEntries(counts)).toMatchObject({ 'host0.test': 2, _OTHER: 50 });
  expect(new Set(endedSpans().map((span) => span['server.address'])).size).toBe(150);
});

describe('a call that sent nothing ends its span with no attempts', () => {
  const refusal = { reason: 'stopped', code: 'ERR_CLOSED', message: 'closed' };
  const failToRun = throwing(new RangeError('secret'));

  test.each([
    ['a refusal', () => ({ retry: { plugins: [{ admit: () => refusal }] } }), 'ERR_CLOSED'],
    ['a request interceptor', (api) => void api.interceptors.request.use(failToRun), 'RangeError'],
    [
      'a runWhen',
      (api) => void api.interceptors.request.use(null, null, { runWhen: failToRun }),
      'RangeError',
    ],
    ['beforeSend', () => ({ retry: { beforeSend: failToRun } }), 'RangeError'],
    ['a transform', () => ({ transformRequest: failToRun }), 'RangeError'],
    [
      'a cancellation',
      () => ({ cancelToken: new axios.CancelToken((cancel) => cancel()) }),
      undefined,
    ],
  ])('after %s', async (_, arrange, errorType) => {
    const { api, endedSpans, points } = setUp([200]);
    await failure(api.get('/', arrange(api)));
    expect(endedSpans().map((span) => [span['retry.attempts'], span['error.type']])).toEqual([
      [0, errorType],
    ]);
    expect([await points('retry.attempts'), await points('retry.calls')]).toMatchObject([
      [],
      [{ value: 1 }],
    ]);
  });
});

test('the span ends when a runWhen throws on a retry', async () => {
  const { api, endedSpans } = setUp([503]);
  const runWhen = jest.fn(throwing(new RangeError('secret'))).mockReturnValueOnce(true);
  api.interceptors.request.use((config) => config, null, { runWhen });
  await failure(api.get('/'));
  expect(endedSpans()).toMatchObject([{ 'retry.attempts': 1, 'error.type': 'RangeError' }]);
});

test.each([
  ['stopIf', { retry: { stopIf: () => true } }, '503'],
  [
    'stopIf on an accepted status',
    { retry: { stopIf: () => true }, validateStatus: () => true },
    '503',
  ],
  ['a hook that throws', { retry: { beforeRetry: throwing(new RangeError()) } }, 'RangeError'],
])('error.type after a 503 and %s', async (_, config, errorType) => {
  const { api, endedSpans } = setUp([503]);
  await Promise.allSettled([api.get('/', config)]);
  expect(endedSpans()).toMatchObject([{ 'retry.outcome': 'stopped', 'error.type': errorType }]);
});

describe('error.type behind an earlier interceptor, which makes the response a copy', () => {
  const rethrow = ({ error }) => Promise.reject(error);

  test.each([
    ['stopIf', { stopIf: () => true }, '503'],
    ["a hook that throws the attempt's error", { beforeRetry: rethrow }, '503'],
    ['a hook that throws its own', { beforeRetry: throwing(new RangeError()) }, 'RangeError'],
  ])('after a 503 and %s', async (_, retry, errorType) => {
    const [{ api }, { newPlugin, endedSpans }] = [mocked([503]), telemetry()];
    api.interceptors.response.use((response) => response);
    install(api, { plugins: [newPlugin()] });
    await failure(api.get('/', { retry }));
    expect(endedSpans()).toMatchObject([{ 'retry.outcome': 'stopped', 'error.type': errorType }]);
  });
});

class QuotaError extends Error {}

test.each([
  [new TypeError('secret'), 'TypeError'],
  [new QuotaError('secret'), 'QuotaError'],
  [new Error('secret'), 'Error'],
  [new DOMException('secret', 'DataError'), 'DataError'],
  [Object.assign(new QuotaError(), { code: 'E_QUOTA' }), 'E_QUOTA'],
  [Object.assign(new QuotaError(), { code: 'a secret' }), 'QuotaError'],
  [Object.assign(new Error(), { name: 'a secret' }), 'other'],
  [{ name: 'secret' }, 'other'],
  [Object.create(null), 'other'],
  ['secret', 'other'],
])('error.type %#', async (error, errorType) => {
  const { newPlugin, endedSpans } = telemetry();
  await failure(retryCall(throwing(error), { retries: 0, plugins: [newPlugin()] }));
  expect(endedSpans()).toEqual([
    { 'error.type': errorType, 'retry.attempts': 1, 'retry.outcome': 'retries-exhausted' },
  ]);
});

test('the span ends even if a metric cannot be recorded', async () => {
  jest.spyOn(console, 'error').mockImplementation();
  const { providers, endedSpans } = telemetry();
  const meterProvider = { getMeter: throwing(new Error('broken')) };
  await retryCall(() => 1, { plugins: [openTelemetry({ ...providers, meterProvider })] });
  expect(endedSpans()).toEqual([{ 'retry.attempts': 1, 'retry.outcome': 'success' }]);
});

test('retries, waits and failed calls say what went wrong, and other calls do not', async () => {
  const { api, points } = setUp([429, 503, 200, 404]);
  await api.get('/');
  await failure(api.get('/'));
  await failure(api.get('/', { signal: AbortSignal.abort() }));
  const typesOf = async (name) =>
    (await points(name)).map(({ attributes }) => attributes['error.type']);
  expect(await typesOf('retry.retries')).toEqual(['429', '503']);
  expect(await typesOf('retry.wait')).toEqual(['429', '503']);
  expect(await typesOf('retry.calls')).toEqual([undefined, '404', undefined]);
});

test('metrics name 50 error codes at most, and every status; spans name all', async () => {
  const { api, newPlugin, endedSpans, points } = setUp([404]);
  const policy = { retries: 0, plugins: [newPlugin()] };
  await times(80, (id) => retryCall(throwing({ code: `E_ORDER_${id}` }), policy));
  await failure(api.get('/'));
  const counts = (await points('retry.calls')).map((one) => [
    one.attributes['error.type'],
    one.value,
  ]);
  expect(counts).toHaveLength(52);
  expect(Object.fromEntries(counts)).toMatchObject({ E_ORDER_0: 1, _OTHER: 30, 404: 1 });
  expect(new Set(endedSpans().map((span) => span['error.type'])).size).toBe(81);
});
