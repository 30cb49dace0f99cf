import { concurrencyLimit, installRetry } from '../../lib/index.js';
import {
  addSpinner,
  deferred,
  failure,
  install,
  mocked,
  never,
  nextTurn,
  reasonOf,
  until,
} from '../support/helpers.js';
import { serve } from '../support/server.js';

const endOf = ({ response, config }) => [
  response?.status,
  config.retryState.reason,
  config.retryState.attempt,
];

describe.each(['rerun', 'once'])('stop() under %s', (interceptors) => {
  test('ends a wait with the last error, and leaves no timer', async () => {
    const { api, sent } = mocked([[503, { 'retry-after': '60' }]]);
    const spinner = addSpinner(api);
    const onRetry = jest.fn();
    const handle = installRetry(api, { interceptors, onRetry });
    const setTimer = jest.spyOn(globalThis, 'setTimeout');
    const clearTimer = jest.spyOn(globalThis, 'clearTimeout');
    const call = failure(api.get('/'));
    await until(() => onRetry.mock.calls.length > 0);
    handle.stop();
    expect([endOf(await call), sent.length]).toEqual([[503, 'stopped', 1], 1]);
    expect(spinner).toEqual({ started: 1, stopped: 1 });
    const index = setTimer.mock.calls.findIndex(([, ms]) => ms === 60_000);
    expect(clearTimer).toHaveBeenCalledWith(setTimer.mock.results[index].value);
  });

  test('ends a queued retry, but lets a request in flight and a queued first attempt finish', async () => {
    const answer = deferred();
    const { api, sent } = mocked([503, () => answer.promise, 200]);
    const limit = concurrencyLimit({ max: 1 });
    const handle = install(api, { interceptors, plugins: [limit] });
    const retrying = failure(api.get('/retrying'));
    const others = [api.get('/in-flight'), api.get('/queued')];
    await until(() => sent.length === 2 && limit.queued() === 2);
    handle.stop();
    expect([endOf(await retrying), limit.queued()]).toEqual([[503, 'stopped', 1], 1]);
    answer.resolve([200]);
    await Promise.all(others);
    expect(sent.map(({ url }) => url)).toEqual(['/retrying', '/in-flight', '/queued']);
  });

  test('lets a retry in flight finish', async () => {
    const { api } = mocked([503, async () => (handle.stop(), await nextTurn(), [200])]);
    const handle = install(api, { interceptors, deadline: 60_000 });
    expect((await api.get('/')).status).toBe(200);
  });

  test.each(['beforeRetry', 'beforeSend'])('does not wait for %s', async (hook) => {
    const { api, sent } = mocked([503]);
    const stall = () => (sent.length > 0 ? (setImmediate(handle.stop), never()) : undefined);
    const handle = install(api, { interceptors, [hook]: stall });
    expect([endOf(await failure(api.get('/'))), sent.length]).toEqual([[503, 'stopped', 1], 1]);
  });
});

test('a retry that is in its request interceptors at stop() is not sent', async () => {
  const { api, sent } = mocked([503]);
  const handle = install(api);
  api.interceptors.request.use(async (config) => (sent.length > 0 && handle.stop(), config));
  expect([endOf(await failure(api.get('/'))), sent.length]).toEqual([[503, 'stopped', 1], 1]);
});

test('after stop(), calls get one attempt, also after an update', async () => {
  const { api, sent } = mocked([200, 404, 503]);
  const handle = install(api);
  handle.stop();
  handle.update({ retries: 5 });
  await api.get('/');
  expect(await reasonOf(api.get('/'))).toBe('not-retryable');
  expect([await reasonOf(api.get('/', { retry: 9 })), sent.length]).toEqual(['stopped', 3]);
});

test('a new install retries again', async () => {
  const { api } = mocked([503, 200]);
  install(api).stop();
  install(api);
  expect((await api.get('/')).status).toBe(200);
});

test.each([
  ['keeps its error', {}, 'Request failed with status code 503'],
  ['does not resolve', { validateStatus: null }, 'Request not sent: retries were stopped'],
])('a stopped call whose response stream is closed %s', async (_, config, message) => {
  const { api } = await serve([503], { responseType: 'stream' });
  const handle = installRetry(api, { wait: 60_000, onRetry: () => handle.stop() });
  expect((await failure(api.get('/', config))).message).toBe(message);
});
