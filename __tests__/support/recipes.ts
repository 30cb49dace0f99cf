// Reads the recipes out of docs/migration.md and runs them, so that the page cannot drift.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import axios from 'axios';
import ts from 'typescript';
import * as library from '../../lib/index.js';
import { virtualClock } from '../../lib/testing/index.js';
import { ROOT } from './programs.js';
import { serve } from './server.js';

const page = readFileSync(path.join(ROOT, 'docs/migration.md'), 'utf8');

/** By heading: the section's code blocks, and the table rows that hold code in both cells. */
export const sections = Object.fromEntries(
  page.split(/^#+ /m).map((text) => [
    text.split('\n')[0].replaceAll('`', ''),
    {
      blocks: [...text.matchAll(/^```[jt]s\n([^]*?)^```/gm)].map(([, code]) => code),
      rows: [...text.matchAll(/^\| `([^`]+)` +\| `([^`]+)` +\|$/gm)].map((row) => row.slice(1)),
    },
  ]),
);

const timerOn = (clock) => (wake, ms) => void clock.sleep(ms).then(wake);

/** A fresh copy of a peer that takes its time and chance from `clock`, and never really waits. */
function loadPeer(name, clock) {
  const globals = {
    Date: class extends Date {
      static now = () => clock.now() + 1; // axios-retry takes a time of 0 for no time at all.
    },
    Math: Object.create(Math, { random: { value: clock.random } }),
    setTimeout: timerOn(clock),
  };
  const module = { exports: {} };
  const scope = { ...globals, module, exports: module.exports, require };
  const source = readFileSync(require.resolve(name), 'utf8');
  new Function(...Object.keys(scope), source)(...Object.values(scope));
  return module.exports;
}

const AsyncFunction = (async () => {}).constructor;

async function execute(code, scope) {
  const compilerOptions = { module: ts.ModuleKind.CommonJS, target: ts.ScriptTarget.ES2022 };
  const { outputText } = ts.transpileModule(code, { compilerOptions });
  await AsyncFunction(...Object.keys(scope), outputText)(...Object.values(scope));
}

/**
 * Runs `code` and then one call against a server that plays `replies`. It returns all that a user
 * could notice: the requests, the waits, how often `report` had finished, and the outcome.
 * `setUp` is code to run in between, and `preset` names one to lay the recipe's options over.
 */
export async function run(code, { replies, method = 'get', config = {}, setUp = '' }, preset) {
  const { api, hits } = await serve(replies);
  // Not 0.5, at which a formula that mixes up `random` and `1 - random` would pass.
  const clock = virtualClock({ random: () => 0.25 });
  const withPreset = preset ? library[preset] : (policy) => policy;
  const installRetry = (instance, policy) =>
    library.installRetry(instance, withPreset({ clock, ...policy }));
  const modules = { axios, 'axios-retry-policy': { ...library, installRetry } };
  let [tokens, reports] = [0, 0];
  const later = (work) => () => new Promise((resolve) => setImmediate(() => resolve(work())));

  const outcome = await execute(`${code}\n${setUp}`, {
    api,
    installRetry,
    axiosRetry: loadPeer('axios-retry', clock).default,
    setTimeout: timerOn(clock),
    exports: {},
    require: (name) => modules[name] ?? loadPeer(name, clock),
    renewToken: later(() => `token-${++tokens}`),
    report: later(() => ++reports),
  })
    .then(() =>
      api.request({ url: '/', method, data: method === 'get' ? undefined : { n: 1 }, ...config }),
    )
    .then(
      ({ status }) => `resolves ${status}`,
      (error) => `rejects ${error.response?.status ?? error.code ?? error.message}`,
    );

  const requests = hits.map(({ method, url, headers, body }) => ({
    method,
    url,
    body,
    authorization: headers.authorization,
    count: headers['x-retry'],
  }));
  return { requests, waits: [...clock.sleeps], reports, outcome };
}
