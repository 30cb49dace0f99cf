// Opens a page with the package in Chromium for each test of the file that imports this.
import { existsSync } from 'node:fs';
import path from 'node:path';
import { buildSync } from 'esbuild';
import { chromium } from 'playwright-core';
import { ROOT } from './programs.js';
import { serve } from './server.js';

const PAGE_SCRIPT = `
  import axios from 'axios';
  import * as lib from 'axios-retry-policy';
  import { download } from 'axios-retry-policy/download';
  import { installRetry as installLite } from 'axios-retry-policy/lite';
  import { virtualClock } from 'axios-retry-policy/testing';
  Object.assign(globalThis, lib, { axios, download, installLite, virtualClock });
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
  await visit(url);
});
afterEach(() => page.close());

/** Takes the page to `url`, and loads the package there. */
export async function visit(url) {
  await page.goto(url);
  await page.addScriptTag({ content: script });
}

/** The page of the test that is running. */
export const currentPage = () => page;

export async function setOffline(isOffline) {
  await page.context().setOffline(isOffline);
  await page.waitForFunction(`navigator.onLine === ${!isOffline}`);
}

/** Runs `send(api, clock)` in the page, on an instance with these defaults. */
export const runInPage = (defaults, send) =>
  page.evaluate(`{
    const api = axios.create(${JSON.stringify(defaults)});
    const clock = virtualClock();
    installRetry(api, { clock, wait: 100 });
    (${send})(api, clock);
  }`);

/**
 * A server on another origin than the page, whose preflight `allows` these. No connection is
 * reused, or Chromium would itself resend.
 */
export async function serveAcrossOrigins(steps, allows = ['origin', 'methods', 'headers']) {
  const served = await serve(steps);
  const [listener] = served.server.listeners('request');
  served.server.removeAllListeners('request').on('request', (request, response) => {
    for (const name of allows) response.setHeader(`access-control-allow-${name}`, '*');
    response.setHeader('connection', 'close');
    if (request.method === 'OPTIONS') response.end();
    else listener(request, response);
  });
  return served;
}
