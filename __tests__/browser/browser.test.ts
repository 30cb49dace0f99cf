import { existsSync } from 'node:fs';
import path from 'node:path';
import { buildSync } from 'esbuild';
import { chromium } from 'playwright-core';
import { ROOT } from '../support/programs.js';
import { serve } from '../support/server.js';

const PAGE_SCRIPT = `
  import axios from 'axios';
  import { installRetry } from 'axios-retry-policy';
  import { virtualClock } from 'axios-retry-policy/testing';
  Object.assign(globalThis, { axios, installRetry, virtualClock });
`;

let browser, page, script;

beforeAll(async () => {
  const onPath = process.env.PATH.split(path.delimiter).map((folder) =>
    path.join(folder, 'chromium'),
  );
  const executablePath = process.env.CHROMIUM ?? onPath.find(existsSync);
  if (!executablePath) throw new Error('Put chromium on PATH, or its location in CHROMIUM.');
  browser = await chromium.launch({
    executablePath,
    args: [
      '--disable-gpu',
      '--disable-quic',
      '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
    ],
  });
  const stdin = { contents: PAGE_SCRIPT, resolveDir: ROOT };
  script = buildSync({ stdin, bundle: true, write: false }).outputFiles[0].text;
});
afterAll(() => browser?.close());

beforeEach(async () => {
  const { url } = await serve([[200, { 'content-type': 'text/html' }, '<!doctype html>']]);
  page = await browser.newPage();
  await page.goto(url);
  await page.addScriptTag({ content: script });
});
afterEach(() => page.close());

/** A server on another origin than the page. No connection is reused, or Chromium would itself resend. */
async function serveAcrossOrigins(steps) {
  const served = await serve(steps);
  const [listener] = served.server.listeners('request');
  served.server.removeAllListeners('request').on('request', (request, response) => {
    for (const name of ['origin', 'methods', 'headers'])
      response.setHeader(`access-control-allow-${name}`, '*');
    response.setHeader('connection', 'close');
    if (request.method === 'OPTIONS') response.end();
    else listener(request, response);
  });
  return served;
}

describe.each(['xhr', 'fetch'])('on the %s adapter', (adapter) => {
  /** Runs `send(api, clock)` in the page, on an instance for `baseURL`. */
  const inPage = (baseURL, send) =>
    page.evaluate(`{
      const api = axios.create(${JSON.stringify({ baseURL, adapter })});
      const clock = virtualClock();
      installRetry(api, { clock, wait: 100 });
      (${send})(api, clock);
    }`);

  test.each([
    ['a 503', 503, 'status'],
    ['a dropped connection', 'reset', 'network'],
    ['a body cut short', 'cut', 'network'],
    ['a timeout', 'hang', 'timeout'],
  ])('%s is retried', async (_, step, kind) => {
    const { url, hits } = await serveAcrossOrigins([step, 200]);
    const state = await inPage(
      url,
      async (api) => (await api.get('/', { timeout: 1000 })).config.retryState,
    );
    expect([state.attempt, state.history[0].kind, hits.length]).toEqual([2, kind, 2]);
  });

  test('a dropped POST is not, even with retryUnsent', async () => {
    const { url, hits } = await serveAcrossOrigins(['reset', 200]);
    const reason = await inPage(url, (api) =>
      api
        .post('/', 'x', { retry: { retryUnsent: true } })
        .catch(({ config }) => config.retryState.reason),
    );
    expect([reason, hits.length]).toEqual(['method-not-allowed', 1]);
  });

  test('a FormData upload is resent whole, under one key', async () => {
    const { url, hits } = await serveAcrossOrigins([503, 200]);
    await inPage(url, async (api) => {
      const form = new FormData();
      form.append('title', 'notes');
      form.append('file', new File(['contents'], 'notes.txt'));
      await api.post('/', form, { retry: { idempotencyKey: true, deadline: 10_000 } });
    });
    const [first, second] = hits.map(({ headers, body }) => ({
      key: headers['idempotency-key'],
      body: body.replaceAll(headers['content-type'].split('boundary=')[1], ''),
    }));
    expect(first).toEqual({
      key: expect.any(String),
      body: expect.stringMatching(/notes[^]*notes.txt[^]*contents/),
    });
    expect(second).toEqual(first);
  });

  test('an abort ends a real wait', async () => {
    const { url, hits } = await serveAcrossOrigins([503]);
    const code = await inPage(url, (api) => {
      const controller = new AbortController();
      globalThis.installRetry(api, {
        wait: 60_000,
        onRetry: () => setTimeout(() => controller.abort()),
      });
      return api.get('/', { signal: controller.signal }).catch((error) => error.code);
    });
    expect([code, hits.length]).toEqual(['ERR_CANCELED', 1]);
  });

  test('the deadline cuts an attempt', async () => {
    const { url } = await serveAcrossOrigins(['hang']);
    const code = await inPage(url, (api) =>
      api.get('/', { retry: { deadline: 200 } }).catch((error) => error.code),
    );
    expect(code).toBe('ETIMEDOUT');
  });

  test.each([
    ['is used if exposed', { 'access-control-expose-headers': 'Retry-After' }, 7000],
    ['is invisible otherwise', {}, 100],
  ])('a cross-origin Retry-After %s', async (_, headers, wait) => {
    const { url } = await serveAcrossOrigins([[429, { 'retry-after': '7', ...headers }], 200]);
    expect(await inPage(url, (api, clock) => api.get('/').then(() => clock.sleeps))).toEqual([
      wait,
    ]);
  });
});
