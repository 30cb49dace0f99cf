import { PassThrough, Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { createGunzip, gzipSync } from 'node:zlib';
import axios from 'axios';
import { download } from '../../lib/download/index.js';
import { concurrencyLimit } from '../../lib/index.js';
import { resumeFailure, serveDownload } from '../support/downloads.js';
import { V1, drain, expectFailure, expectWhole, sendFile, sendPart } from '../support/files.js';
import { watchResponses } from '../support/files.js';
import { addSpinner, failure, install, mocked, until } from '../support/helpers.js';
import { serve } from '../support/server.js';

describe('bad input', () => {
  test('an instance without installRetry is refused', async () => {
    const { api, sent } = mocked([200]);
    await expect(download(api, '/file')).rejects.toThrow(/needs installRetry/);
    install(api).uninstall();
    await expect(download(api, '/file')).rejects.toThrow(/needs installRetry/);
    await expect(download('/file')).rejects.toThrow(/instance must be an axios instance/);
    expect(sent).toEqual([]);
  });

  test.each([
    [[{ url: '/file' }], /url must be a string/],
    [['/file', null], /config must be an object/],
    [['/file', { stallTimeout: 0 }], /stallTimeout must be a number of ms above 0.*; got 0/],
    [['/file', { maxResumes: 1.5 }], /maxResumes must be a whole number/],
    [['/file', { retry: 'yes' }], /retry must be a policy/],
    [['/file', { retry: -1 }], /retr\w+ must be/],
    [['/file', { retry: { plugins: [1] } }], /plugins must be/],
  ])('%j is refused', async (args, message) => {
    const { api, sent } = mocked([200]);
    install(api);
    await expect(download(api, ...args)).rejects.toThrow(message);
    expect(sent).toEqual([]);
  });
});

describe('the retry option', () => {
  test.each([
    [undefined, undefined, 4],
    [undefined, false, 1],
    [undefined, 1, 2],
    [undefined, { retries: 2 }, 3],
    [false, undefined, 1],
    [false, true, 4],
    [false, { wait: 1 }, 4],
    [1, undefined, 2],
    [{ retries: 1 }, undefined, 2],
    [{ retries: 1 }, false, 1],
  ])('defaults %j and request %j give a continuation %i attempts', async (below, retry, count) => {
    const { get, hits } = await serveDownload([sendPart(), 503], { defaults: { retry: below } });
    expectFailure(await get({ retry, maxResumes: 1 }), { response: { status: 503 } });
    expect(hits).toHaveLength(1 + count);
  });

  test('the plugins and signers of every layer serve every call', async () => {
    const seen = [];
    const layer = (name) => ({
      plugins: [{ onCall: () => seen.push(name) }],
      beforeSend(config) {
        config.headers[`x-${name}`] = 'signed';
        return config;
      },
    });
    const options = { policy: layer('a'), defaults: { retry: layer('b') } };
    const { get, hits } = await serveDownload([sendPart(), sendFile()], options);
    expectWhole(await get({ retry: layer('c') }));
    expect(seen.join('')).toBe('abcabc');
    expect(hits[1].headers).toMatchObject({ 'x-a': 'signed', 'x-b': 'signed', 'x-c': 'signed' });
  });

  test('a concurrency limit of 1 leaves room for the continuation', async () => {
    const policy = { plugins: [concurrencyLimit({ max: 1 })] };
    expectWhole(await (await serveDownload([sendPart(), sendFile()], { policy })).get());
  });

  test('a fallback is never used', async () => {
    const fallback = jest.fn(() => ({ data: Readable.from(['spare']) }));
    const { get } = await serveDownload([sendPart(), 503], { policy: { fallback } });
    expectFailure(await get(), { response: { status: 503 } });
    expect((await failure(get())).response.status).toBe(503);
    expect(fallback).not.toHaveBeenCalled();
  });

  test('a response that retryIfResult turns down is closed, and the call goes on', async () => {
    const early = sendFile({ stallAfter: 10, headers: { 'x-ready': 'no' } });
    const policy = { retryIfResult: ({ headers }) => headers['x-ready'] === 'no' };
    const { get, responses } = await serveDownload([early, sendPart(), early, sendFile()], {
      policy,
    });
    expectWhole(await get());
    await until(() => responses.open === 0);
  });
});

describe('the request', () => {
  test.each([
    ['the request', {}, { 'accept-encoding': 'br' }],
    ['the defaults', { 'Accept-Encoding': 'br' }, {}],
    ['a group of the defaults', { common: { 'ACCEPT-ENCODING': 'br' } }, {}],
  ])('keeps an Accept-Encoding from %s', async (_, below, headers) => {
    const steps = [sendPart(), sendFile()];
    const { get, hits } = await serveDownload(steps, { defaults: { headers: below } });
    expectWhole(await get({ headers }));
    expect(hits.map((hit) => hit.headers['accept-encoding'])).toEqual(['br', 'identity']);
  });

  test('is continued as it was made, though the caller reuses the config', async () => {
    const { api, hits } = await serveDownload([sendPart(), sendFile()]);
    const config = { params: { id: 1 }, headers: { 'x-id': '1' } };
    const { data } = await download(api, '/file', config);
    config.params.id = config.headers['x-id'] = 2;
    expectWhole(await drain(data));
    expect([hits[1].url, hits[1].headers['x-id']]).toEqual(['/file?id=1', '1']);
  });

  test("comes back with the caller's options in its config", async () => {
    const config = { timeout: 20_000, signal: new AbortController().signal, maxContentLength: 1e6 };
    const { response } = await (await serveDownload([sendFile()])).get(config);
    expect(response.config).toMatchObject(config);
    expect(response.config.signal).toBe(config.signal);
  });

  test("a mock's answer that is no stream is passed on", async () => {
    const { api } = mocked([[200, {}, 'text']]);
    install(api);
    expect((await download(api, '/file')).data).toBe('text');
  });

  test('a stream that a cache gives out twice is refused', async () => {
    const data = new PassThrough();
    const adapter = async (config) => ({ status: 200, headers: {}, data, config });
    const api = axios.create({ adapter });
    install(api);
    await download(api, 'http://127.0.0.1:9/file');
    await expect(download(api, 'http://127.0.0.1:9/file')).rejects.toThrow(/given out before/);
  });
});

describe.each([
  ['rerun', 'before'],
  ['rerun', 'after'],
  ['once', 'before'],
])("with '%s', interceptors added %s installRetry", (interceptors, order) => {
  async function start(steps, add) {
    const served = await serve(steps);
    if (order === 'after') install(served.api, { interceptors });
    const added = add(served.api);
    if (order === 'before') install(served.api, { interceptors });
    return { ...served, added };
  }
  const onResponse = (handle) => (api) => api.interceptors.response.use(handle);
  const onRequest = (edit) => (api) =>
    api.interceptors.request.use((config) => Object.assign(config, edit(config)));
  const readAll = async (api) => drain((await download(api, '/file')).data);

  test('run for each continuation, and stay in pairs', async () => {
    const { api, added } = await start([sendPart(), sendPart(), sendFile()], addSpinner);
    expectWhole(await readAll(api));
    expect(added).toEqual({ started: 3, stopped: 3 });
  });

  test('may unwrap the response', async () => {
    const { api } = await start(
      [sendPart(), 502, sendFile()],
      onResponse(({ data }) => data),
    );
    expectWhole(await drain(await download(api, '/file')));
  });

  test('may pipe the stream into a decoder, and take their time', async () => {
    const body = gzipSync(V1);
    const { api } = await start(
      [sendPart({ body }), sendFile({ body })],
      onResponse(async (response) => {
        const data = response.data.pipe(createGunzip());
        return sleep(50, { ...response, data });
      }),
    );
    expectWhole(await readAll(api));
  });

  test('may read the stream to its end', async () => {
    const { api } = await start(
      [sendPart(), sendFile()],
      onResponse(({ data }) => drain(data)),
    );
    expectWhole(await download(api, '/file'));
  });

  test('fail the stream by refusing a continuation', async () => {
    const { api } = await start(
      [sendPart(), sendFile()],
      onResponse((response) => (response.status === 200 ? response : Promise.reject(Error('no')))),
    );
    expectFailure(await readAll(api), { message: 'no' });
  });

  test('leave no connection open by refusing the first response', async () => {
    const { api, server } = await start(
      [sendFile({ stallAfter: 10 })],
      onResponse(() => Promise.reject(Error('no'))),
    );
    const responses = watchResponses(server);
    await expect(download(api, '/file')).rejects.toThrow('no');
    await until(() => responses.open === 0);
  });

  test('may read an error page and send the request again', async () => {
    const expired = [401, {}, 'expired'];
    const pages = [];
    const { api } = await start([expired, sendPart(), expired, sendFile()], (api) =>
      api.interceptors.response.use(undefined, async ({ config, response }) => {
        pages.push(String((await drain(response.data)).bytes));
        return api.request(config);
      }),
    );
    expectWhole(await readAll(api));
    expect(pages).toEqual(['expired', 'expired']);
  });

  test('may send the request again after a timeout', async () => {
    const { api } = await start(['hang', sendFile()], (api) =>
      api.interceptors.response.use(undefined, ({ config }) => api.request(config)),
    );
    expectWhole(await drain((await download(api, '/file', { timeout: 300, retry: 0 })).data));
  });

  test('cannot answer a continuation with data of their own', async () => {
    const { api } = await start([sendPart(), 'reset'], (api) =>
      api.interceptors.response.use(undefined, () => ({ status: 206, data: Readable.from('x') })),
    );
    expectFailure(await readAll(api), resumeFailure(/no response stream/));
  });

  test('may set the progress listener and replace the retry option', async () => {
    const loaded = [];
    const onDownloadProgress = (event) => loaded.push(event.loaded);
    const { api } = await start(
      [sendPart(), 503, sendFile()],
      onRequest(() => ({ onDownloadProgress, retry: 1 })),
    );
    expectWhole(await readAll(api));
    expect(loaded.at(-1)).toBe(V1.length);
  });

  test('may replace the signal, and closing the stream still ends a continuation', async () => {
    const replaceSignal = onRequest(() => ({ signal: new AbortController().signal }));
    const { api, hits, server } = await start([sendPart(), 'hang'], replaceSignal);
    const responses = watchResponses(server);
    const { data } = await download(api, '/file');
    data.resume();
    await until(() => hits.length === 2);
    data.destroy();
    await until(() => responses.open === 0);
  });

  test.each([
    ['TimeoutError', undefined],
    ['AbortError', 'ERR_CANCELED'],
  ])('may abort a signal of their own with a %s', async (name, code) => {
    let controller;
    const { api } = await start(
      [sendFile({ stallAfter: 2000 }), sendFile()],
      onRequest(() => ({ signal: (controller = new AbortController()).signal })),
    );
    const { data } = await download(api, '/file');
    controller.abort(new DOMException('stop', name));
    expect((await drain(data)).error?.code).toBe(code);
  });
});

test('transformResponse gets the whole stream', async () => {
  const body = gzipSync(V1);
  const { get } = await serveDownload([sendPart({ body }), sendFile({ body })]);
  expectWhole(await get({ transformResponse: (data) => data.pipe(createGunzip()) }));
});
