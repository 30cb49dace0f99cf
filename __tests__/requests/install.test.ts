import axios from 'axios';
import { exponential, fixed, installRetry, linear } from '../../lib/index.js';
import { failure, install, mocked } from '../support/helpers.js';

describe('layers', () => {
  test.each([
    [undefined, undefined, 3],
    [undefined, false, 1],
    [undefined, 4, 5],
    [undefined, { retries: undefined }, 3],
    [5, undefined, 6],
    [5, true, 6],
    [5, { wait: 1 }, 6],
    [{ retries: 5 }, false, 1],
    [{ retries: 5 }, { retries: undefined }, 6],
    [false, undefined, 1],
    [false, true, 3],
    [false, { wait: 1 }, 3],
    [0, true, 1],
  ])('defaults.retry %j and retry %j over 2 retries: %i attempts', async (base, retry, count) => {
    const { api, sent } = mocked([503], { retry: base });
    install(api, { retries: 2 });
    await failure(api.get('/', { retry }));
    expect(sent).toHaveLength(count);
  });

  test('a count keeps the rest of defaults.retry', async () => {
    const { api } = mocked([503], { retry: { wait: 7 } });
    const { clock } = install(api);
    await failure(api.get('/', { retry: 2 }));
    expect(clock.sleeps).toEqual([7, 7]);
  });

  test('observers and plugins accumulate, each once', async () => {
    const seen = [];
    const [a, b, c] = ['a', 'b', 'c'].map((name) => () => seen.push(name));
    const plugin = { onRetry: () => seen.push('plugin') };
    const { api } = mocked([503, 200], { retry: { onRetry: b, plugins: [plugin] } });
    install(api, { onRetry: a, plugins: [plugin] });
    await api.get('/', { retry: { onRetry: [a, c], plugins: [] } });
    expect(seen).toEqual(['plugin', 'a', 'b', 'c']);
  });

  test('a request interceptor may set retry', async () => {
    const { api, sent } = mocked([503]);
    install(api);
    api.interceptors.request.use((config) => ({ ...config, retry: false }));
    await failure(api.get('/'));
    expect(sent).toHaveLength(1);
  });

  test("the caller's objects are neither changed nor followed", async () => {
    const { api, sent } = mocked([409]);
    const statusForcelist = [409];
    install(api, { statusForcelist, idempotencyKey: true });
    statusForcelist.pop();
    const config = { headers: { a: '1' }, retry: { retries: 1 } };
    await failure(api.post('/', {}, config));
    expect([config, sent.length]).toEqual([{ headers: { a: '1' }, retry: { retries: 1 } }, 2]);
  });
});

describe('bad input', () => {
  test.each([
    [{ retries: -1 }, /retries must be a whole number.*got -1/],
    [{ retries: '3' }, /retries must be .*got "3"/],
    [{ retires: 3 }, /retires must be left out \(use retries\); got 3/],
    [{ retryDelay: 3 }, /retryDelay must be left out \(use wait\)/],
    [{ retryCondition: 3 }, /\(use retryIf\)/],
    [{ retryCondition: 3 }, /got 3\. retryIf gets a context, and cannot allow a POST$/],
    [{ shouldRetry: 3 }, /\(use retryIf\).*retryIf gets a context, and cannot allow a POST$/],
    [{ shouldResetTimeout: true }, /shouldResetTimeout must be left out \(options: .*got true$/],
    [{ timeout: 3 }, /\(use attemptTimeout\); got 3$/],
    [{ noResponseRetries: 2 }, /noResponseRetries must be left out \(use retries\)/],
    [{ statusCodesToRetry: [] }, /\(use statusForcelist\)/],
    [{ status_forcelist: [] }, /\(use statusForcelist\)/],
    [{ plugin: [] }, /\(use plugins\)/],
    [{ colour: 3 }, /colour must be left out \(options: retries/],
    [{ constructor: 3 }, /constructor must be left out/],
    [{ statusForcelist: [503, '6xx'] }, /statusForcelist .*got \[503, "6xx"\]/],
    [{ allowedMethods: 'GET' }, /allowedMethods/],
    [{ allowedMethods: ['GET, PUT'] }, /allowedMethods/],
    [{ errorKinds: ['canceled'] }, /errorKinds/],
    [{ wait: [] }, /wait/],
    [{ wait: Infinity }, /wait/],
    [{ deadline: 0 }, /deadline .*Infinity for no limit/],
    [{ deadline: false }, /deadline .*Infinity for no limit/],
    [{ maxRetryAfter: NaN }, /maxRetryAfter .*got NaN/],
    [{ interceptors: 'twice' }, /interceptors/],
    [{ idempotencyKey: { header: 'a b' } }, /idempotencyKey/],
    [{ onRetry: 'log' }, /onRetry/],
    [{ clock: {} }, /clock/],
    [{ plugins: [() => ({})] }, /plugins/],
    [null, /policy must be an object; got null/],
  ])('%j is refused at install', (policy, message) => {
    expect(() => installRetry(axios.create(), policy)).toThrow(message);
  });

  test("an object's contents stay out of the message", () => {
    expect(() => installRetry(axios.create(), { auth: { token: 's3' } })).toThrow(/got an object$/);
  });

  test('something that is no instance is refused', () => {
    expect(() => installRetry({ retries: 3 })).toThrow(/must be an axios instance/);
  });

  test.each([-1, 'yes', null, { retries: 1.5 }])('retry: %j rejects unsent', async (retry) => {
    const { api, sent } = mocked([200]);
    install(api);
    const error = await failure(api.get('/', { retry }));
    expect([error.name, sent.length]).toEqual(['TypeError', 0]);
    expect(error.message).toMatch(/retry/);
  });

  test.each([-1, NaN, Infinity, '5'])('a wait of %p fails with its cause', async (delay) => {
    const { api } = mocked([503]);
    install(api, { wait: () => delay });
    const error = await failure(api.get('/'));
    expect([error.name, error.cause.response.status]).toEqual(['TypeError', 503]);
  });

  test.each([
    [exponential, /exponential\(\), not exponential/],
    [linear, /linear\(\), not linear/],
    [fixed, /fixed\(\), not fixed/],
    [(count) => count * 1000, /a context, not a count/],
  ])('the error for the wait %p says what to write', async (wait, message) => {
    const { api } = mocked([503]);
    install(api, { wait });
    const error = await failure(api.get('/'));
    expect([error.message, error.cause.response.status]).toEqual([
      expect.stringMatching(message),
      503,
    ]);
  });
});

describe('the handle', () => {
  test('a second install replaces the first, whose handle goes dead', async () => {
    const { api, sent } = mocked([503]);
    const first = install(api, { retries: 5 });
    install(api, { retries: 1 });
    first.uninstall();
    await failure(api.get('/'));
    expect(sent).toHaveLength(2);
  });

  test('a second copy of the package replaces the first too', async () => {
    const { api, sent } = mocked([503]);
    install(api, { retries: 5 });
    await jest.isolateModulesAsync(async () => {
      (await import('../../lib/index.js')).installRetry(api, { retries: 1, wait: 0 });
    });
    await failure(api.get('/'));
    expect(sent).toHaveLength(2);
  });

  test('a bad second install or update leaves the first in force', async () => {
    const { api, sent } = mocked([503]);
    const handle = install(api, { retries: 1 });
    expect(() => install(api, { retries: -1 })).toThrow();
    expect(() => handle.update({ retries: -1 })).toThrow();
    await failure(api.get('/'));
    expect(sent).toHaveLength(2);
  });

  test.each([
    ['update', (handle) => handle.update({ retries: 0 })],
    ['uninstall', (handle) => handle.uninstall()],
  ])('a call under way outlives %s', async (_, change) => {
    const { api, sent } = mocked([503]);
    api.interceptors.response.use(null, () => Promise.reject(new Error('mapped')));
    const handle = install(api, { onRetry: () => change(handle) });
    expect((await failure(api.put('/', { a: 1 }))).message).toBe('mapped');
    expect(sent.map(({ data }) => data)).toEqual(Array(4).fill('{"a":1}'));
    await failure(api.get('/'));
    expect(sent).toHaveLength(5);
  });

  test('uninstall restores the instance', () => {
    const { request, response } = axios.create().interceptors;
    const api = Object.assign(axios.create(), { interceptors: { request, response } });
    const before = [Reflect.ownKeys(request), Reflect.ownKeys(response)];
    install(api).uninstall();
    expect([Reflect.ownKeys(request), Reflect.ownKeys(response)]).toEqual(before);
    expect(response.handlers.filter(Boolean)).toEqual([]);
  });

  test('clearing response interceptors removes retries; clearing request ones does not', async () => {
    const warn = jest.spyOn(console, 'warn').mockImplementation(() => {});
    const { api, sent } = mocked([503]);
    const handle = install(api, { retries: 1 });
    api.interceptors.request.handlers = [];
    await failure(api.get('/'));
    api.interceptors.response.handlers = [];
    api.interceptors.response.use(null, () => 'kept');
    await api.get('/');
    await api.get('/');
    expect(warn.mock.calls).toEqual([[expect.stringMatching(/interceptors were cleared/)]]);
    handle.uninstall();
    expect([await api.get('/'), sent.length]).toEqual(['kept', 5]);
  });

  test('stats count calls, attempts and waits', async () => {
    const { api } = mocked([200, 503, 503, 200, 404]);
    const handle = install(api);
    const before = handle.stats();
    await api.get('/');
    await api.get('/');
    await failure(api.get('/'));
    expect(handle.stats()).toEqual({
      calls: 3,
      attempts: 5,
      retries: 2,
      recovered: 1,
      failed: 1,
      waited: 200,
    });
    expect(before.calls).toBe(0);
  });
});
