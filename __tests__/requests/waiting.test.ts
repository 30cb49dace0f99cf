import { getEventListeners } from 'node:events';
import axios from 'axios';
import { installRetry } from '../../lib/index.js';
import {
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

afterEach(() => jest.useRealTimers());

describe('Retry-After', () => {
  test.each([
    [{}, '2', [2000]],
    [{}, '0', [100]],
    [{}, 'soon 5', [100]],
    [{}, '121', []],
    [{ maxRetryAfter: 121_000 }, '121', [121_000]],
    [{ respectRetryAfter: false }, '999', [100]],
    [{ respectRetryAfter: () => 42 }, '2', [42]],
    [{ respectRetryAfter: () => NaN }, '2', [100]],
  ])('%j with %j waits %j', async (policy, value, sleeps) => {
    const { api } = mocked([[429, { 'Retry-After': value }]]);
    const { clock } = install(api, { retries: 1, ...policy });
    await failure(api.get('/'));
    expect(clock.sleeps).toEqual(sleeps);
  });

  test.each(adapters)('the longest of a repeated header counts on %s', async (adapter) => {
    const { api } = await serve([[503, { 'retry-after': ['1', '7', '3'] }], 200], using(adapter));
    const { clock } = install(api);
    await api.get('/');
    expect(clock.sleeps).toEqual([7000]);
  });
});

describe('cancellation', () => {
  test('one signal ends many waits, and no timer or listener is left', async () => {
    jest.useFakeTimers();
    const { api, sent } = mocked([503]);
    installRetry(api, { wait: 60_000 });
    const controller = new AbortController();
    const calls = times(30, () => api.get('/', { signal: controller.signal }));
    await jest.advanceTimersByTimeAsync(10);
    expect([jest.getTimerCount(), getEventListeners(controller.signal, 'abort').length]).toEqual([
      30, 1,
    ]);
    controller.abort();
    for (const { reason } of await calls) {
      expect([axios.isCancel(reason), reason.config.retryState.reason]).toEqual([true, 'canceled']);
    }
    expect([jest.getTimerCount(), getEventListeners(controller.signal, 'abort').length]).toEqual([
      0, 0,
    ]);
    expect(sent).toHaveLength(30);
  });

  test('calls that share a cancel token each keep their own config', async () => {
    const { api, sent } = mocked([503]);
    installRetry(api, { wait: 60_000 });
    const source = axios.CancelToken.source();
    const calls = times(2, (id) => api.get(`/${id}`, { cancelToken: source.token }));
    await until(() => sent.length === 2);
    source.cancel('left');
    const errors = (await calls).map(({ reason }) => reason);
    expect(errors.map((error) => [axios.isCancel(error), error.message, error.config.url])).toEqual(
      [
        [true, 'left', '/0'],
        [true, 'left', '/1'],
      ],
    );
  });

  test('a signal that an interceptor adds ends the wait too', async () => {
    const { api, sent } = mocked([503]);
    const controller = new AbortController();
    installRetry(api, { wait: 60_000, onRetry: () => setTimeout(() => controller.abort()) });
    api.interceptors.request.use((config) => ({ ...config, signal: controller.signal }));
    expect([await reasonOf(api.get('/')), sent.length]).toEqual(['canceled', 1]);
  });

  test.each(['retryIf', 'stopIf', 'beforeRetry', 'body'])('it ends a stalled %s', async (hook) => {
    const { api } = mocked([503]);
    const controller = new AbortController();
    install(api, { [hook]: () => (setTimeout(() => controller.abort()), never()) });
    expect(axios.isCancel(await failure(api.get('/', { signal: controller.signal })))).toBe(true);
  });

  test.each([{}, { deadline: 60_000 }])(
    'an attempt in flight is not retried under %j',
    async (policy) => {
      const controller = new AbortController();
      const { api, hits } = await serve([() => controller.abort()]);
      install(api, { retryIf: () => true, ...policy });
      const error = await failure(api.get('/', { signal: controller.signal }));
      expect([axios.isCancel(error), error.config.retryState.reason, hits.length]).toEqual([
        true,
        'canceled',
        1,
      ]);
    },
  );

  test('a call that is cancelled already is reported and not sent', async () => {
    const { api, sent } = mocked([200]);
    const handle = install(api);
    expect(await reasonOf(api.get('/', { signal: AbortSignal.abort() }))).toBe('canceled');
    expect([sent.length, handle.stats().attempts, handle.stats().failed]).toEqual([0, 0, 1]);
  });
});

describe('the default clock', () => {
  test('does not end a wait beyond 2^31 ms early', async () => {
    jest.useFakeTimers();
    const { api, sent } = mocked([503, 200]);
    installRetry(api, { wait: 2 ** 32 });
    const call = api.get('/');
    await jest.advanceTimersByTimeAsync(2 ** 32 - 1);
    expect(sent).toHaveLength(1);
    await jest.advanceTimersByTimeAsync(1);
    expect((await call).config.retryState.elapsed).toBe(2 ** 32);
  });

  test('lets the event loop turn during a wait of zero', async () => {
    let hasTurned = false;
    const { api } = mocked([() => [hasTurned ? 200 : 503]]);
    installRetry(api, { wait: 0, retries: 1000 });
    nextTurn().then(() => (hasTurned = true));
    expect((await api.get('/')).status).toBe(200);
  });
});

describe('deadline', () => {
  const isCut = (error) => [
    axios.isAxiosError(error),
    axios.isCancel(error),
    error.code,
    error.config.retryState.reason,
  ];
  const CUT = [true, false, 'ETIMEDOUT', 'deadline'];

  test('a wait that would cross it is not begun, and the last error stands', async () => {
    const { api } = mocked([503]);
    const { clock } = install(api, { wait: 4000, deadline: 10_000 });
    const error = await failure(api.get('/'));
    expect([error.response.status, error.config.retryState.reason]).toEqual([503, 'deadline']);
    expect(clock.sleeps).toEqual([4000, 4000]);
  });

  test.each(adapters)('it cuts an attempt on %s and closes its socket', async (adapter) => {
    const closed = deferred();
    const { api } = await serve(
      [(request) => request.socket.on('close', closed.resolve)],
      using(adapter),
    );
    install(api, { deadline: 500 });
    const { signal } = new AbortController();
    const error = await failure(api.get('/', { signal }));
    expect(isCut(error)).toEqual(CUT);
    expect([error.config.signal, getEventListeners(signal, 'abort')]).toEqual([signal, []]);
    await closed.promise;
  });

  test.each([
    ['an adapter that ignores signals', (api) => (api.defaults.adapter = never), () => {}],
    ['a request interceptor', (api) => api.interceptors.request.use(never), () => {}],
    ['an earlier interceptor', (api) => api.interceptors.response.use(never), () => {}],
    ['a later interceptor', () => {}, (api) => api.interceptors.response.use(never)],
    [
      'the handler of its own error',
      (api) => {
        api.defaults.adapter = never;
        api.interceptors.response.use(null, never);
      },
      () => {},
    ],
  ])('it cuts %s', async (_, before, after) => {
    for (const interceptors of ['rerun', 'once']) {
      const { api } = mocked([200]);
      before(api);
      install(api, { deadline: 30, interceptors });
      after(api);
      expect(isCut(await failure(api.get('/')))).toEqual(CUT);
    }
  });

  describe.each(['rerun', 'once'])(
    'with a request interceptor that sets retry, under %s',
    (interceptors) => {
      test.each([
        ['a shorter one takes effect', { deadline: 10_000 }, { deadline: 2500 }, 3],
        ['a longer one takes effect', { deadline: 2500 }, { deadline: 5500 }, 6],
        ['Infinity lifts it', { deadline: 2500 }, { deadline: Infinity }, 21],
        ['one takes effect where the caller has none', undefined, { deadline: 2500 }, 3],
        ["the caller's stays if it names none", { deadline: 2500 }, { retries: 9 }, 3],
        ["the caller's stays if it sets a count", { deadline: 2500 }, 9, 3],
      ])('%s', async (_, own, retry, attempts) => {
        const { api, sent } = mocked([503]);
        install(api, { interceptors, retries: 20, wait: 1000 });
        api.interceptors.request.use((config) => ({ ...config, retry }));
        await failure(api.get('/', { retry: own }));
        expect(sent).toHaveLength(attempts);
      });

      test('it counts from the start of the call', async () => {
        const { api, sent } = mocked([503]);
        const { clock } = install(api, { interceptors, retries: 20, wait: 1000 });
        api.interceptors.request.use((config) => {
          if (sent.length === 0) clock.advance(3000);
          return { ...config, retry: { deadline: 4500 } };
        });
        expect([await reasonOf(api.get('/')), clock.sleeps]).toEqual(['deadline', [1000]]);
      });

      test.each([500, 5000])('the first attempt is cut at %i ms, not at 1000', async (deadline) => {
        jest.useFakeTimers();
        const { api } = mocked([never]);
        installRetry(api, { interceptors, deadline: 1000 });
        api.interceptors.request.use(async (config) => ({ ...config, retry: { deadline } }));
        const started = Date.now();
        const call = failure(api.get('/')).then((error) => [isCut(error), Date.now() - started]);
        await jest.advanceTimersByTimeAsync(10_000);
        expect(await call).toEqual([CUT, deadline]);
      });
    },
  );

  test('it cuts a stalled hook', async () => {
    const { api } = mocked([503]);
    install(api, { deadline: 130, beforeRetry: never });
    expect(isCut(await failure(api.get('/')))).toEqual(CUT);
  });

  test('a fallback gets past the interceptor that stalled', async () => {
    const { api } = mocked([200]);
    api.interceptors.request.use(never);
    api.interceptors.response.use((response) => response.data);
    install(api, { deadline: 30, fallback: () => ({ data: 'spare' }) });
    expect(await api.get('/')).toBe('spare');
  });

  test.each(adapters)('it leaves a returned stream alone on %s', async (adapter) => {
    const slowly = (_, response) => {
      response.write('a');
      setTimeout(() => response.end('b'), 900);
    };
    const { api } = await serve([slowly], { responseType: 'stream', ...using(adapter) });
    install(api, { deadline: 700 });
    const { signal } = new AbortController();
    let text = '';
    for await (const chunk of (await api.get('/', { signal })).data) text += Buffer.from(chunk);
    expect(text).toBe('ab');
    await until(() => getEventListeners(signal, 'abort').length === 0);
  });
});

test('Retry-After is read as it came, whatever transformResponse makes of the headers', async () => {
  const { api } = await serve([[429, { 'retry-after': '2' }], 200]);
  const { clock } = install(api);
  const transformResponse = (data, headers) => (delete headers['retry-after'], data);
  await api.get('/', { transformResponse });
  expect(clock.sleeps).toEqual([2000]);
});
