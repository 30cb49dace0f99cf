import { getEventListeners, once } from 'node:events';
import http from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import axios from 'axios';
import { download } from '../../lib/download/index.js';
import { serveDownload } from '../support/downloads.js';
import { SIZE, contents, drain, expectFailure, expectWhole } from '../support/files.js';
import { sendFile, sendPart } from '../support/files.js';
import { adapters, deferred, failure, never, until } from '../support/helpers.js';

const stall = (options) => sendFile({ stallAfter: 2000, ...options });
const NO_VALIDATOR = { headers: { etag: null } };
const CANCELED = { code: 'ERR_CANCELED' };
const close = (stream) => stream.destroy?.() ?? stream.cancel();

describe.each(adapters)('on the %s adapter', (adapter) => {
  const start = (steps, options) => serveDownload(steps, { adapter, ...options });

  test('a stalled connection is closed and replaced', async () => {
    const { get, responses } = await start([stall(), sendFile()]);
    expectWhole(await get({ stallTimeout: 300 }));
    await until(() => responses.open === 0);
  });

  test('a stall that cannot be mended is a timeout', async () => {
    const { get } = await start([stall(NO_VALIDATOR)]);
    expectFailure(await get({ stallTimeout: 300 }), { code: 'ETIMEDOUT' });
  });

  test.each([
    ['timeout', { defaults: { timeout: 300 } }, { stallTimeout: Infinity }],
    ['stallTimeout', {}, { stallTimeout: 300 }],
    ["the policy's attemptTimeout", { policy: { attemptTimeout: 300 } }, { timeout: 60_000 }],
  ])('%s limits each wait for headers, which is then retried', async (_, options, config) => {
    const { get, responses } = await start(['hang', sendPart(), 'hang', sendFile()], options);
    const result = await get(config);
    expectWhole(result);
    expect(result.response.config.retryState.history[0].kind).toBe('timeout');
    await until(() => responses.open === 0);
  });

  test('a slow reader holds the server back, and outlasts every time limit', async () => {
    const body = contents(1, 48 * 2 ** 20);
    const { api, responses } = await start([sendFile({ body, ...NO_VALIDATOR })]);
    const config = { timeout: 1000, stallTimeout: 1000, retry: { deadline: 1000 } };
    const chunks = [];
    for await (const chunk of (await download(api, '/file', config)).data) {
      if (chunks.push(chunk) > 1) continue;
      await sleep(1300);
      expect(responses.open).toBe(1);
    }
    expectWhole({ bytes: Buffer.concat(chunks) }, body);
  });

  test('the deadline applies to a continuation', async () => {
    const { get } = await start([sendPart(), 'hang'], { policy: { deadline: 500 } });
    expectFailure(await get({ maxResumes: 1 }), { message: 'deadline of 500ms exceeded' });
  });

  test.each([
    ['declared', {}, 0],
    ['unknown', { 'content-length': null }, 2000],
  ])('maxContentLength limits the whole, of %s size', async (_, headers, given) => {
    const { get } = await start([sendPart({ headers })], { defaults: { maxContentLength: 5999 } });
    const result = await get();
    expectFailure(result, { code: 'ERR_BAD_RESPONSE', message: expect.stringMatching(/5999/) });
    expect(result.bytes.length).toBeLessThanOrEqual(given);
    expectWhole(await get({ maxContentLength: SIZE }));
  });

  test('progress counts the bytes given, and no repeated ones', async () => {
    const events = [];
    const defaults = { onDownloadProgress: (event) => events.push(event) };
    const { get } = await start([503, sendPart(), sendFile({ whole: true })], { defaults });
    expectWhole(await get());
    expect(events[0].loaded).toBeLessThan(SIZE);
    expect(events.at(-1)).toMatchObject({ loaded: SIZE, total: SIZE, progress: 1, download: true });
    expect(events.reduce((sum, { bytes }) => sum + bytes, 0)).toBe(SIZE);
  });

  test('a progress listener that throws is reported, and harms nothing', async () => {
    const report = jest.spyOn(console, 'error').mockImplementation(() => {});
    const { get } = await start([sendFile()]);
    expectWhole(await get({ onDownloadProgress: () => JSON.parse('{') }));
    expect(report.mock.calls[0][0]).toMatch(/onDownloadProgress threw/);
  });

  test('closing an unread stream ends its request', async () => {
    const { api, responses } = await start([stall()]);
    await close((await download(api, '/file')).data);
    await until(() => responses.open === 0);
  });

  describe.each(['signal', 'cancelToken', 'closing the stream'])('%s', (way) => {
    async function begin(api) {
      const controller = new AbortController();
      const source = axios.CancelToken.source();
      const config = {
        signal: { signal: controller.signal },
        cancelToken: { cancelToken: source.token },
      };
      const { data } = await download(api, '/file', config[way]);
      if (config[way]) {
        const reading = drain(data);
        return async () => {
          controller.abort();
          source.cancel();
          expectFailure(await reading, CANCELED);
        };
      }
      if (data.resume) return (data.resume(), () => data.destroy());
      const reader = data.getReader();
      void (async () => {
        while (!(await reader.read()).done);
      })();
      return () => reader.cancel();
    }

    test.each([
      ['a body', [stall()]],
      ['the wait for the headers of a continuation', [sendPart(), 'hang']],
      ['the body of a continuation', [sendPart(), stall()]],
    ])('ends %s', async (_, steps) => {
      const { api, hits, responses } = await start(steps);
      const stop = await begin(api);
      await until(() => hits.length === steps.length);
      await sleep(30);
      await stop();
      await until(() => responses.open === 0);
      expect(hits).toHaveLength(steps.length);
    });

    test.each([
      ['between continuations', [sendFile({ cutAfter: 0 })]],
      ["between a continuation's attempts", [sendPart(), 503]],
    ])('ends the wait %s', async (_, steps) => {
      const sleeping = deferred();
      const clock = {
        now: () => 0,
        random: () => 0,
        sleep: (_, signal) => (sleeping.resolve(signal), never()),
      };
      const stop = await begin((await start(steps, { policy: { clock } })).api);
      const signal = await sleeping.promise;
      await stop();
      expect(signal.aborted).toBe(true);
    });
  });

  test('a failure before anyone reads waits for the reader', async () => {
    const { api, responses } = await start([stall()]);
    const controller = new AbortController();
    const { data } = await download(api, '/file', { signal: controller.signal });
    controller.abort();
    await until(() => responses.open === 0);
    expectFailure(await drain(data), CANCELED);
  });

  test("no listener stays on the caller's signal", async () => {
    const { get } = await start([503, sendPart(), 503, sendFile()]);
    const { signal } = new AbortController();
    expectWhole(await get({ signal }));
    await until(() => getEventListeners(signal, 'abort').length === 0);
  });

  test('a refused download rejects, with an error page that can be read', async () => {
    const { api } = await start([[404, {}, 'no such file']]);
    const { response } = await failure(download(api, '/file'));
    expectWhole(await drain(response.data), Buffer.from('no such file'));
  });
});

test('a finished download leaves its socket for the next request', async () => {
  const httpAgent = new http.Agent({ keepAlive: true });
  const { get } = await serveDownload([sendFile()], { defaults: { httpAgent } });
  const freed = once(httpAgent, 'free');
  await get();
  await freed;
  expect((await get()).response.request.reusedSocket).toBe(true);
});
