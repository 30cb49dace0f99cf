import 'reflect-metadata';
import { HttpService } from '@nestjs/axios';
import axios from 'axios';
import { createAuthRefresh } from 'axios-auth-refresh';
import { setupCache } from 'axios-cache-interceptor';
import { wrapper as withCookies } from 'axios-cookiejar-support';
import MockAdapter from 'axios-mock-adapter';
import withRateLimit from 'axios-rate-limit';
import { firstValueFrom } from 'rxjs';
import { CookieJar } from 'tough-cookie';
import { installRetry } from '../../lib/index.js';
import { BASE_URL, deferred, failure, install, times } from '../support/helpers.js';
import { serve } from '../support/server.js';

describe.each(['before', 'after'])('added %s installRetry', (order) => {
  function combine(api, addPlugin, policy = {}) {
    if (order === 'before') addPlugin(api);
    install(api, policy);
    if (order === 'after') addPlugin(api);
  }

  describe("axios-cache-interceptor, with 'once'", () => {
    const once = { interceptors: 'once' };

    test('shares one series of attempts among equal calls, and caches its result', async () => {
      const { api, hits } = await serve([503, 503, 200]);
      combine(api, setupCache, once);
      const results = await times(3, () => api.get('/'));
      expect(results.map(({ value }) => value.status)).toEqual([200, 200, 200]);
      expect([(await api.get('/')).cached, hits.length]).toEqual([true, 3]);
    });

    test('fails equal calls together, without multiplying attempts', async () => {
      const { api, hits } = await serve([503]);
      combine(api, setupCache, once);
      const results = await times(3, () => api.get('/'));
      expect([results.map(({ reason }) => reason.response.status), hits.length]).toEqual([
        [503, 503, 503],
        4,
      ]);
    });

    test('is not left waiting by a cancelled wait or a deadline', async () => {
      const { api } = await serve([503, 'hang', 200]);
      combine(api, setupCache, once);
      const controller = new AbortController();
      await failure(
        api.get('/', { signal: controller.signal, retry: { onRetry: () => controller.abort() } }),
      );
      await failure(api.get('/', { retry: { deadline: 300 } }));
      expect((await api.get('/')).status).toBe(200);
    });

    test('does not cache a fallback that says no-store', async () => {
      const { api } = await serve([503, 200]);
      const fallback = () => ({ data: 'spare', headers: { 'cache-control': 'no-store' } });
      combine(api, setupCache, { ...once, retries: 0, fallback });
      expect([(await api.get('/')).data, (await api.get('/')).data]).toEqual([
        'spare',
        { status: 200 },
      ]);
    });
  });

  describe.each(['rerun', 'once'])('with %s', (interceptors) => {
    test.each([
      [[503, 401, 503, 200], 200, 4],
      [[401, 503], 503, 5],
      [[401], 401, 2],
    ])('axios-auth-refresh takes %j to %i in %i requests', async (steps, status, count) => {
      const { api, hits } = await serve(steps);
      const refresh = jest.fn(
        async ({ response }) => (response.config.headers.Authorization = 'new'),
      );
      combine(api, () => createAuthRefresh(api, refresh), { interceptors });
      const response = await api.put('/', { a: 1 }).catch((error) => error.response);
      expect([response.status, hits.length, refresh.mock.calls.length]).toEqual([status, count, 1]);
      expect(hits.at(-1)).toMatchObject({ headers: { authorization: 'new' }, body: '{"a":1}' });
    });

    test('axios-rate-limit counts every attempt that runs the interceptors', async () => {
      const { api, hits } = await serve([503, 503, 200]);
      const queue = [];
      const push = jest.spyOn(queue, 'push');
      combine(api, () => withRateLimit(api, { maxRequests: 1, perMilliseconds: 20, queue }), {
        interceptors,
      });
      const results = await times(2, () => api.get('/'));
      expect([results.map(({ value }) => value.status), hits.length]).toEqual([[200, 200], 4]);
      expect(push).toHaveBeenCalledTimes(interceptors === 'rerun' ? 4 : 2);
    });

    test('axios-cookiejar-support sends the cookie that a failed attempt set', async () => {
      const { api, hits } = await serve([[503, { 'set-cookie': 'node=b' }], 200], {
        jar: new CookieJar(),
      });
      combine(api, withCookies, { interceptors, deadline: 10_000 });
      await api.get('/');
      expect(hits.map(({ headers }) => headers.cookie)).toEqual([undefined, 'node=b']);
    });

    test('axios-mock-adapter sees each attempt', async () => {
      const api = axios.create({ baseURL: BASE_URL });
      let mock;
      combine(api, () => (mock = new MockAdapter(api)), { interceptors });
      mock
        .onPut('/', { a: 1 })
        .networkErrorOnce()
        .onPut('/')
        .timeoutOnce()
        .onPut('/', { a: 1 })
        .reply(200);
      const { history } = (await api.put('/', { a: 1 })).config.retryState;
      expect([history.map(({ kind }) => kind), mock.history.put.length]).toEqual([
        ['network', 'timeout'],
        3,
      ]);
    });
  });
});

test("axios-cache-interceptor, added after the one-line install, gets 'once'", async () => {
  const { api, hits } = await serve([503, 503, 200]);
  install(api);
  setupCache(api);
  const results = await times(3, () => api.get('/'));
  expect([results.map(({ value }) => value.status), hits.length]).toEqual([[200, 200, 200], 3]);
});

test("axios-cache-interceptor, added before the one-line install, gets 'once' too", async () => {
  const { api, hits } = await serve([503, 503, 200]);
  setupCache(api);
  install(api);
  const results = await times(3, () => api.get('/'));
  expect([results.map(({ value }) => value?.status), hits.length]).toEqual([[200, 200, 200], 3]);
});

describe('@nestjs/axios', () => {
  test('retries through HttpService', async () => {
    const service = new HttpService((await serve([503, 200])).api);
    install(service.axiosRef);
    expect((await firstValueFrom(service.get('/'))).config.retryState.attempt).toBe(2);
  });

  test('unsubscribing ends the wait', async () => {
    const service = new HttpService((await serve([503])).api);
    const gaveUp = deferred();
    installRetry(service.axiosRef, {
      wait: 60_000,
      onRetry: () => setTimeout(() => subscription.unsubscribe()),
      onGiveUp: gaveUp.resolve,
    });
    const subscription = service.get('/').subscribe();
    expect(await gaveUp.promise).toMatchObject({ attempt: 1, reason: 'canceled' });
  });
});
