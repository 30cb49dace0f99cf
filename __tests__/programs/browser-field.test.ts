// The build that bundlers make for browsers and Workers, in which Node's parts are swapped out.
import axios from 'axios';
import { buildSync } from 'esbuild';
import NodeForm from 'form-data';
import * as browser from '../../lib/axios/node/browser.js';
import * as node from '../../lib/axios/node/index.js';
import { reasonOf } from '../support/helpers.js';
import { ROOT } from '../support/programs.js';
import { closedPort, serve } from '../support/server.js';

function bundle(contents, platform) {
  const options = { bundle: true, format: 'cjs', external: ['axios'], write: false, platform };
  return buildSync({ stdin: { contents, resolveDir: ROOT }, ...options }).outputFiles[0].text;
}

function loadForBrowser() {
  const module = { exports: {} };
  new Function('module', 'require', bundle("export * from 'axios-retry-policy'", 'browser'))(
    module,
    require,
  );
  return module.exports;
}

test('the stand-in has every export of the real thing', () => {
  expect(Object.keys(browser).sort()).toEqual(Object.keys(node).sort());
});

test.each(["export * from 'axios-retry-policy'", "module.exports = require('axios-retry-policy')"])(
  "only a bundle for Node has Node's parts: %s",
  (contents) => {
    const hasThem = (platform) =>
      /freeSockets|_multiPartFooter|secureConnecting/.test(bundle(contents, platform));
    expect([hasThem('node'), hasThem('browser')]).toEqual([true, false]);
  },
);

test("the browser's build knows what fetch throws, and sends no used form", async () => {
  const { installRetry } = loadForBrowser();
  const { api } = await serve(['reset', 'cut', 200, 503], { adapter: 'fetch' });
  installRetry(api, { wait: 0 });
  const { history } = (await api.get('/')).config.retryState;
  expect(history.map(({ kind }) => kind)).toEqual(['network', 'network']);
  expect(await reasonOf(api.get(await closedPort()))).toBe('retries-exhausted');

  const form = new NodeForm();
  form.append('a', '1');
  const adapter = axios.getAdapter('http');
  expect(await reasonOf(api.put('/', form, { adapter }))).toBe('body-not-replayable');
});
