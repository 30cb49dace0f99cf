import http from 'node:http';
import { PassThrough } from 'node:stream';
import axios from 'axios';
import { concurrencyLimit, installRetry, retryCall } from '../../lib/index.js';
import {
  adapters,
  deferred,
  failure,
  install,
  mocked,
  never,
  times,
  until,
  using,
} from '../support/helpers.js';
import { listen, serve } from '../support/server.js';

afterEach(() => jest.useRealTimers());

/** A plugin that notes how each attempt ended. */
function listener() {
  const ends = [];
  return { ends, plugin: { admit: () => ({ release: (end) => ends.push(end) }) } };
}

describe('attemptTimeout', () => {
  test.each(adapters)('closes a body that trickles, and retries on %s', async (adapter) => {
    let isClosed = false;
    const trickle = (_, response) => {
      const timer = setInterval(() => response.write(' '), 10);
      response.on('close', () => (clearInterval(timer), (isClosed = true)));
    };
    const { api } = await serve([trickle, 200], using(adapter));
    install(api, { attemptTimeout: 1000 });
    const { data, config } = await api.get('/');
    expect([data, config.retryState.history[0]]).toMatchObject([
      { status: 200 },
      { kind: 'timeout', code: 'ETIMEDOUT' },
    ]);
    await until(() => isClosed);
  });

  test('ends in an AxiosError, even on an adapter that ignores signals', async () => {
    const { api } = mocked([never]);
    const { ends, plugin } = listener();
    install(api, { attemptTimeout: 10, retries: 1, plugins: [plugin] });
    const error = await failure(api.get('/'));
    expect([axios.isAxiosError(error), axios.isCancel(error)]).toEqual([true, false]);
    expect([error.code, error.config.signal, error.config.retryState.reason]).toEqual([
      'ETIMEDOUT',
      undefined,
      'retries-exhausted',
    ]);
    expect(ends).toEqual(Array(2).fill({ kind: 'timeout', transient: true }));
  });

  test('does not count time in a queue or an interceptor, and leaves no timer', async () => {
    jest.useFakeTimers();
    const after = (ms, value) => new Promise((resolve) => setTimeout(resolve, ms, value));
    const { api, sent } = mocked([() => after(90, [200])]);
    api.interceptors.request.use((config) => after(500, config));
    installRetry(api, { attemptTimeout: 100, plugins: [concurrencyLimit({ max: 1 })] });
    const calls = times(4, () => api.get('/'));
    await jest.advanceTimersByTimeAsync(860);
    expect((await calls).map(({ value }) => value.status)).toEqual(Array(4).fill(200));
    expect([sent.length, jest.getTimerCount()]).toEqual([4, 0]);
  });

  test('gives way to a deadline that comes first', async () => {
    const { api, sent } = mocked([never]);
    install(api, { attemptTimeout: 60_000, deadline: 10 });
    const { config } = await failure(api.get('/'));
    expect([config.retryState.reason, sent.length]).toEqual(['deadline', 1]);
  });

  test("under retryCall, aborts that attempt's signal alone", async () => {
    const signals = [];
    const fn = ({ attempt, signal }) => (signals.push(signal), attempt < 2 ? never() : 'done');
    const onRetry = jest.fn();
    expect(await retryCall(fn, { attemptTimeout: 10, wait: 0, onRetry })).toBe('done');
    expect(signals.map(({ aborted }) => aborted)).toEqual([true, false]);
    expect(onRetry.mock.calls).toMatchObject([[{ kind: 'timeout', error: { code: 'ETIMEDOUT' } }]]);
  });
});

describe('AbortSignal.timeout', () => {
  const timedOut = (controller) => controller.abort(new DOMException('late', 'TimeoutError'));

  /** Gives each attempt a signal, and a server that times out the first attempt's. */
  async function setUp(policy, step = (controller) => timedOut(controller)) {
    let controller;
    const { api, hits } = await serve([(_, response) => step(controller, response), 200]);
    const { ends, plugin } = listener();
    const newSignal = () => (controller = new AbortController()).signal;
    const handle = install(api, { plugins: [plugin], ...policy(() => controller) });
    return { api, hits, ends, newSignal, ...handle };
  }

  test("of the caller's ends the call, and plugins hear of a timeout", async () => {
    const { api, ends, newSignal } = await setUp(() => ({}));
    const error = await failure(api.get('/', { signal: newSignal() }));
    expect([error.config.retryState.reason, ends]).toEqual([
      'canceled',
      [{ kind: 'timeout', transient: true }],
    ]);
  });

  test('that ran mostly in a queue says nothing about the server', async () => {
    const { api, ends, newSignal, clock } = await setUp(() => ({}));
    const retry = { plugins: [{ admit: () => clock.sleep(1000) }] };
    await failure(api.get('/', { signal: newSignal(), retry }));
    expect(ends).toEqual([{ kind: 'timeout', transient: false }]);
  });

  test.each([
    ['rerun', 200],
    ['once', 'canceled'],
  ])("of an interceptor's, under %s, gives %s", async (interceptors, expected) => {
    const { api, newSignal } = await setUp(() => ({ interceptors }));
    api.interceptors.request.use((config) => ({ ...config, signal: newSignal() }));
    const result = await api.get('/').catch((error) => error);
    expect(result.config.retryState.reason ?? result.status).toBe(expected);
  });

  test("of an interceptor's does not end the wait", async () => {
    const { api, newSignal, clock } = await setUp(
      (controller) => ({ onRetry: () => queueMicrotask(() => timedOut(controller())) }),
      (_, response) => response.writeHead(503).end(),
    );
    api.interceptors.request.use((config) => ({ ...config, signal: newSignal() }));
    expect([(await api.get('/')).status, clock.now()]).toEqual([200, 100]);
  });
});

describe('an attempt that is given up', () => {
  test('frees the socket that its upload holds', async () => {
    let count = 0;
    const server = http.createServer((request, response) => {
      // Written on the socket, since Node's server would drain the body.
      if (++count === 1) request.socket.write('HTTP/1.1 503 No\r\ncontent-length: 0\r\n\r\n');
      else request.resume().on('end', () => response.end());
    });
    const httpAgent = new http.Agent({ keepAlive: true, maxSockets: 1 });
    const api = axios.create({ baseURL: await listen(server), proxy: false, httpAgent });
    install(api);
    const response = await api.put('/', Buffer.alloc(24 << 20), { maxBodyLength: Infinity });
    expect(response.config.retryState.attempt).toBe(2);
  });

  test.each(adapters)('closes an error page that stalls on %s', async (adapter) => {
    const closed = deferred();
    const stalled = (request, response) => {
      request.socket.on('close', closed.resolve);
      response.writeHead(503).write('Back in a');
    };
    const { api } = await serve([stalled, 200], { responseType: 'stream', ...using(adapter) });
    install(api, { attemptTimeout: 60_000 });
    expect((await api.get('/')).status).toBe(200);
    await closed.promise;
  });

  test('closes its upload, and a response stream that comes too late', async () => {
    const [upload, late, answer] = [new PassThrough(), new PassThrough(), deferred()];
    const { api } = mocked([]);
    install(api, { attemptTimeout: 10 });
    await failure(api.put('/', upload, { adapter: () => answer.promise, responseType: 'stream' }));
    answer.resolve({ status: 200, headers: {}, data: late });
    await until(() => late.destroyed);
    expect(upload.destroyed).toBe(true);
  });

  test('closes a stream from the body factory that met the deadline in a queue', async () => {
    const { api } = mocked([503]);
    const second = new PassThrough();
    const admit = ({ attempt }) => (attempt > 1 ? never() : undefined);
    install(api, { deadline: 150, body: () => second, plugins: [{ admit }] });
    expect([(await failure(api.put('/', 'x'))).code, second.destroyed]).toEqual([
      'ETIMEDOUT',
      true,
    ]);
  });

  test.each([
    ['for a retry', () => [503]],
    ['for its time limit', never],
  ])('%s reports no more progress', async (_, reply) => {
    const { api, sent } = mocked([reply, 200]);
    install(api, { attemptTimeout: 200 });
    const onUploadProgress = jest.fn();
    const { config } = await api.put('/', 'x', { onUploadProgress });
    sent.forEach((seen, index) => seen.onUploadProgress(index));
    expect([onUploadProgress.mock.calls, config.onUploadProgress]).toEqual([
      [[1]],
      onUploadProgress,
    ]);
  });
});
