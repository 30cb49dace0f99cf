// `retryState.unsent`: people send a payment again on the strength of it.
import { setTimeout as sleep } from 'node:timers/promises';
import axios from 'axios';
import fc from 'fast-check';
import * as lib from '../../lib/index.js';
import { failure, install, never, times } from '../support/helpers.js';
import { relay, stall } from '../support/network.js';
import { closedPort, play, serve } from '../support/server.js';

const unsentOf = (result) => result?.config?.retryState?.unsent;

describe('a payment whose connection was refused', () => {
  async function setUp(policy) {
    const { api, hits, url } = await serve([503]);
    api.defaults.baseURL = await closedPort();
    const resend = ({ config }) =>
      api({ ...config, baseURL: url, isResend: true, retry: false, transformRequest: [] });
    const pay = () => {
      install(api, policy);
      return api.post('/pay', 'x').catch((error) => error);
    };
    return { api, hits, url, resend, pay };
  }

  test.each([true, false])('is unsent, with retryUnsent %s', async (retryUnsent) => {
    const onGiveUp = jest.fn(unsentOf);
    const { pay } = await setUp({ retryUnsent, onGiveUp });
    const { retryState } = (await pay()).config;
    expect([retryState.unsent, retryState.attempt]).toEqual([true, retryUnsent ? 4 : 1]);
    expect(onGiveUp).toHaveReturnedWith(true);
    expect(Object.keys(retryState)).not.toContain('unsent');
  });

  describe.each(['rerun', 'once'])('under %s', (interceptors) => {
    test('stays so through an interceptor that wraps the error', async () => {
      const { api, pay } = await setUp({ interceptors });
      api.interceptors.response.use(null, (cause) => Promise.reject(new Error('app', { cause })));
      expect(unsentOf((await pay()).cause)).toBe(true);
    });

    test('is not so once an interceptor makes a value of a resend by another client', async () => {
      const { api, hits, url, pay } = await setUp({ interceptors });
      let first;
      api.interceptors.response.use(null, (error) => {
        first = error;
        return fetch(url, { method: 'POST' }).then((response) => response.text());
      });
      await pay();
      expect([hits.length, unsentOf(first)]).toEqual([1, undefined]);
    });

    test.each([
      ['passes its error on', (resent) => resent],
      ['throws the first error', (resent, first) => resent.catch(() => Promise.reject(first))],
      ['makes a value of it', (resent) => resent.catch(() => 'handled')],
      ['is cut off by the deadline', (resent) => resent.catch(never)],
    ])('is not so once an interceptor resends it and %s', async (_, then) => {
      const { api, hits, resend, pay } = await setUp({ interceptors, deadline: 300 });
      let first;
      api.interceptors.response.use(null, (error) =>
        error.config.isResend ? Promise.reject(error) : then(resend((first = error)), first),
      );
      const result = await pay();
      expect([hits.length, unsentOf(first), unsentOf(result)]).toEqual([1, undefined, undefined]);
    });
  });

  test('stays so in a fallback that answers at once', async () => {
    const { api } = await setUp();
    install(api, { retryUnsent: true });
    const response = await api.post('/pay', 'x', { retry: { fallback: () => ({ status: 202 }) } });
    expect([response.status, unsentOf(response)]).toEqual([202, true]);
  });

  test('is not so after a fallback that tried a standby, and hid how that went', async () => {
    const { api, hits, url } = await setUp();
    install(api, { retryUnsent: true });
    const fallback = async (context) => {
      if (unsentOf(context)) await axios.post(url, 'x', { proxy: false }).catch(() => {});
    };
    const error = await failure(api.post('/pay', 'x', { retry: { fallback } }));
    expect([error.code, hits.length, unsentOf(error)]).toEqual(['ECONNREFUSED', 1, undefined]);
  });
});

test("retryCall's error does not speak for its earlier attempts", async () => {
  const [{ api, hits, url }, dead] = [await serve([503]), await closedPort()];
  install(api);
  const seen = [];
  const policy = { retries: 1, wait: 0, retryIf: ({ error }) => void seen.push(unsentOf(error)) };
  const error = await failure(
    lib.retryCall(({ attempt }) => api.post(attempt === 1 ? url : dead), policy),
  );
  expect([hits.length, seen, unsentOf(error)]).toEqual([1, [undefined, true], undefined]);
});

test('a cancel in the queue is a proof, and one in flight is not', async () => {
  const controller = new AbortController();
  const { api } = await serve([() => controller.abort()]);
  install(api, { plugins: [lib.concurrencyLimit({ max: 1 })] });
  const results = await times(2, () => api.post('/', 'x', { signal: controller.signal }));
  expect(results.map(({ reason }) => unsentOf(reason))).toEqual([undefined, true]);
});

describe('under any mix of plugins, faults and resends', () => {
  const oneOf = fc.constantFrom;
  const rarely = (...values) => oneOf(...values, ...values.flatMap(() => [undefined, undefined]));
  const FAULTS = ['refused', 'refused', 'stalled', 'redirected', 'hang', 'reset', 401, 503, 200];
  const PAYMENT = fc.record({
    faults: fc.array(oneOf(...FAULTS), { minLength: 1, maxLength: 3 }),
    startAfter: oneOf(0, 0, 90),
    deadline: rarely(5, 100),
    cancelAfter: rarely(0, 10),
    fallback: rarely('static', 'resend', 'hidden resend'),
    resends: rarely('openly', 'hidden'),
    isUnderRetryCall: rarely(true),
  });
  const SET_UP = fc.record({
    policy: fc.record({
      interceptors: oneOf('rerun', 'once'),
      retries: oneOf(0, 1, 2),
      retryUnsent: fc.boolean(),
      idempotencyKey: fc.boolean(),
    }),
    plugins: fc.subarray(['concurrencyLimit', 'circuitBreaker', 'tokenRefresh']),
    resenderComes: oneOf('before', 'after'),
    payments: fc.array(PAYMENT, { minLength: 10, maxLength: 10 }),
  });

  test("no claim goes against the server's record", async () => {
    const dead = await closedPort();
    const { url, hits } = await serve([
      (request, response) => {
        const fault = request.headers['x-fault'];
        const step = fault === 'redirected' ? [307, { location: dead }] : Number(fault) || fault;
        play(step, request, response);
      },
    ]);
    // Its TLS handshake never ends, so no byte of a request leaves.
    const stalled = `https://127.0.0.1:${await relay(0, ...Array(2000).fill(stall))}`;
    const PLUGINS = {
      concurrencyLimit: { max: 2, key: 'all' },
      circuitBreaker: { consecutiveFailures: 2, key: 'all' },
      tokenRefresh: { refresh: async () => 'Bearer new', key: () => 'app', origins: [url] },
    };
    const claims = [];
    let runs = 0;

    async function run({ policy, plugins, resenderComes, payments }) {
      const api = axios.create({ proxy: false });
      const paths = payments.map((_, id) => `/${runs}-${id}`);
      runs += 1;
      const faultsLeft = new Map(paths.map((path, id) => [path, [...payments[id].faults]]));
      const beforeSend = (config) => {
        const fault = faultsLeft.get(config.url).shift() ?? 'refused';
        config.baseURL = { refused: dead, stalled }[fault] ?? url;
        config.headers['x-fault'] = String(fault);
      };
      const resend = ({ url }) => api.post(url, 'x', { retry: false });
      const addResender = () =>
        api.interceptors.response.use(null, async (error) => {
          const { config } = error;
          if (config?.resends === 'openly') return resend(config);
          if (config?.resends)
            await api({ ...config, resends: false, retry: false }).catch(() => {});
          throw error;
        });
      const FALLBACKS = {
        static: () => ({ status: 202 }),
        resend: ({ config }) => resend(config),
        'hidden resend': ({ config }) => resend(config).catch(() => undefined),
      };
      if (resenderComes === 'before') addResender();
      lib.installRetry(api, {
        ...policy,
        wait: 1,
        attemptTimeout: 60,
        beforeSend,
        plugins: plugins.map((name) => lib[name](PLUGINS[name])),
      });
      if (resenderComes === 'after') addResender();

      const results = await times(payments.length, async (id) => {
        await sleep(payments[id].startAfter);
        const { deadline, cancelAfter, fallback, resends, isUnderRetryCall } = payments[id];
        const controller = new AbortController();
        if (cancelAfter !== undefined) setTimeout(() => controller.abort(), cancelAfter);
        const retry = { deadline, fallback: FALLBACKS[fallback] };
        const pay = () => api.post(paths[id], 'x', { signal: controller.signal, retry, resends });
        return isUnderRetryCall ? lib.retryCall(pay, { retries: 1, wait: 1 }) : pay();
      });
      results.forEach(({ value, reason }, id) => {
        if (unsentOf(value ?? reason)) claims.push({ path: paths[id], code: reason?.code });
      });
    }

    // The runs share nothing but the servers, so several can go at once.
    const setUps = fc.sample(SET_UP, { seed: 20_261_224, numRuns: 40 });
    while (setUps.length > 0) await Promise.all(setUps.splice(0, 4).map(run));
    // A request that was on its way has arrived by the time that a later one is answered.
    await axios.post(`${url}/last`, 'x', { proxy: false, headers: { 'x-fault': '200' } });

    const received = new Set(hits.map((hit) => hit.url));
    expect(claims.filter(({ path }) => received.has(path))).toEqual([]);
    expect(claims.map(({ code }) => code)).toEqual(
      expect.arrayContaining(['ECONNREFUSED', 'ETIMEDOUT', 'ERR_CANCELED', 'ERR_CIRCUIT_OPEN']),
    );
    expect(received.size).toBeGreaterThan(100);
  });
});
