// `hedge` on real sockets: which request answers, what is closed, and how it sits beside other plugins.
import { text } from 'node:stream/consumers';
import { context, trace } from '@opentelemetry/api';
import axios from 'axios';
import { RateLimiterMemory } from 'rate-limiter-flexible';
import { distributedRateLimit } from '../../lib/distributed/index.js';
import { download } from '../../lib/download/index.js';
import * as lib from '../../lib/index.js';
import { adapters, failure, install, isLatestAxios, until, using } from '../support/helpers.js';
import { held, LARGE_BODY } from '../support/held.js';
import { relay, stall } from '../support/network.js';
import { serve } from '../support/server.js';
import { telemetry } from './support/telemetry.js';

async function setUp(steps, policy = {}, defaults = {}) {
  const served = await serve(steps, defaults);
  const plugin = lib.hedge({ delay: 20 });
  const handle = install(served.api, { ...policy, plugins: [plugin, ...(policy.plugins ?? [])] });
  return { ...served, plugin, handle };
}

/** Answers well after the delay. */
const slowly = (_, response) => setTimeout(() => response.end('first'), 100);

describe.each(adapters)('on the %s adapter', (adapter) => {
  describe.each(['text', 'stream'])('with a %s response', (responseType) => {
    test.each([
      ['first request', 0],
      ['copy', 1],
    ])('the %s wins with a whole body, and the other is closed', async (_, winner) => {
      const { step, requests } = held();
      const { api, plugin } = await setUp([step], { deadline: 20_000 }, using(adapter));
      const call = api.get('/', { responseType });
      await until(() => requests.length === 2);
      requests[winner].answer(LARGE_BODY);
      const { data } = await call;
      expect((responseType === 'text' ? data : await text(data)) === LARGE_BODY).toBe(true);
      await until(() => requests[1 - winner].isClosed);
      expect(plugin.stats()).toEqual({ sent: 1, won: winner });
    });
  });

  // Older axios itself stops listening once the headers have arrived.
  (isLatestAxios ? test : test.skip)(
    "the caller's signal still ends the stream of a copy that won",
    async () => {
      const { step, requests } = held();
      const { api } = await setUp([step], {}, using(adapter));
      const controller = new AbortController();
      const call = api.get('/', { responseType: 'stream', signal: controller.signal });
      await until(() => requests.length === 2);
      requests[1].response.write('half');
      const reading = failure(text((await call).data));
      controller.abort();
      await reading;
      await until(() => requests.every(({ isClosed }) => isClosed));
    },
  );

  test('a failed copy is closed, though its body goes on', async () => {
    const { step, requests } = held();
    const { api } = await setUp([step], {}, using(adapter));
    const call = api.get('/', { responseType: 'stream' });
    await until(() => requests.length === 2);
    requests[1].response.writeHead(503).write('half');
    await until(() => requests[1].isClosed);
    requests[0].answer('first');
    expect(await text((await call).data)).toBe('first');
  });

  test.each(['signal', 'cancelToken'])('a cancel through the %s closes both', async (option) => {
    const { step, requests } = held();
    const { api } = await setUp([step], {}, using(adapter));
    const [controller, source] = [new AbortController(), axios.CancelToken.source()];
    const config =
      option === 'signal' ? { signal: controller.signal } : { cancelToken: source.token };
    const call = failure(api.get('/', config));
    await until(() => requests.length === 2);
    controller.abort();
    source.cancel();
    expect((await call).code).toBe('ERR_CANCELED');
    await until(() => requests.every(({ isClosed }) => isClosed));
  });
});

test('the copy is the request as it was, signed afresh, and the race is one attempt', async () => {
  let nonce = 0;
  const onAttempt = jest.fn();
  const beforeSend = ({ params }) => params.append('nonce', ++nonce);
  const { api, hits } = await setUp(['hang', 200], { beforeSend, onAttempt });
  const params = new URLSearchParams({ page: 1 });
  const { config, data } = await api.get('/', { params, headers: { 'X-Mine': 'yes' } });
  expect(hits.map(({ url }) => url).sort()).toEqual(['/?page=1&nonce=1', '/?page=1&nonce=2']);
  expect(hits[1].headers).toEqual(hits[0].headers);
  expect([data, config.retryState.attempt]).toEqual([{ status: 200 }, 1]);
  expect(onAttempt.mock.calls.map(([seen]) => seen.config === config)).toEqual([true]);
});

test.each([
  ['a PUT', { method: 'put' }],
  ['a POST that may be retried', { method: 'post', retry: { allowedMethods: 'all' } }],
  ['a read with retry: false', { retry: false }],
  ['a read that allowedMethods lacks', { retry: { allowedMethods: ['PUT'] } }],
  ['a read with a Buffer for its body', { data: Buffer.from('x') }],
  ['a read that reports progress', { onDownloadProgress() {} }],
])('%s is not copied', async (_, config) => {
  const { api, hits } = await setUp([slowly]);
  await api.request({ url: '/', ...config });
  expect(hits).toHaveLength(1);
});

test('nothing is copied after stop()', async () => {
  const { api, hits, handle } = await setUp([slowly]);
  const call = api.get('/');
  handle.stop();
  expect([(await call).data, hits.length]).toEqual(['first', 1]);
});

test('a call whose copy reached the server is not unsent, though its first request never left', async () => {
  const stalled = `https://127.0.0.1:${await relay(0, stall)}`;
  const beforeSend = jest.fn().mockImplementationOnce((config) => void (config.baseURL = stalled));
  const { api, hits } = await setUp([503], { beforeSend, deadline: 400 });
  const { config } = await failure(api.get('/'));
  expect([hits.length, config.retryState.unsent]).toEqual([1, undefined]);
});

describe('beside other plugins', () => {
  test("tokenRefresh acts on the first request's 401, and not on the copy's", async () => {
    const { step, requests } = held();
    const refresh = jest.fn(async () => 'Bearer new');
    const plugins = [lib.tokenRefresh({ refresh, key: () => 'app' })];
    const { api, hits } = await setUp([step, step, 200], { plugins });
    const call = api.get('/');
    await until(() => requests.length === 2);
    for (const { response } of requests.reverse()) response.writeHead(401).end();
    await call;
    expect(hits.map(({ headers }) => headers.authorization).slice(2)).toEqual(['Bearer new']);
    expect(refresh).toHaveBeenCalledTimes(1);
  });

  test('it stands aside for a download, in whatever layer it is', async () => {
    const { api, hits } = await setUp([slowly]);
    const retry = { plugins: [lib.hedge({ delay: 20 })] };
    const { data } = await download(api, '/', { retry });
    expect([await text(data), hits.length]).toEqual(['first', 1]);
  });

  test('it stands aside where distributedRateLimit would have to ask its store', async () => {
    const limiter = new RateLimiterMemory({ points: 100, duration: 60 });
    const limit = distributedRateLimit(limiter);
    const { api, hits } = await setUp([slowly], { plugins: [limit] });
    expect([(await api.get('/')).data, hits.length, limit.queued()]).toEqual(['first', 1, 0]);
  });

  test("both requests run inside the call's one span", async () => {
    const { newPlugin, endedSpans } = telemetry();
    const scopes = jest.spyOn(context, 'with');
    const { api } = await setUp(['hang', 200], { plugins: [newPlugin()] });
    await api.get('/');
    const spans = scopes.mock.calls.flatMap(([scope]) => trace.getSpan(scope) ?? []);
    expect([spans.length, new Set(spans).size]).toEqual([2, 1]);
    expect(endedSpans()).toMatchObject([{ 'retry.attempts': 1, 'retry.outcome': 'success' }]);
  });
});
