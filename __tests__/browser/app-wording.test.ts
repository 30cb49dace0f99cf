// The example app's words for a failed call, also for errors that its switches cannot bring about.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { buildSync } from 'esbuild';
import { currentPage } from '../support/browser.js';
import { ROOT } from '../support/programs.js';

const script = buildSync({
  entryPoints: [path.join(ROOT, 'examples/browser-app/demo/wording.js')],
  bundle: true,
  globalName: 'wording',
  write: false,
}).outputFiles[0].text;
beforeEach(() => currentPage().addScriptTag({ content: script }));

function summarize(method, retryState, fields = {}) {
  const error = { message: 'It broke', config: { method, retryState }, ...fields };
  const results = [{ status: 'rejected', reason: error }];
  return currentPage().evaluate(`wording.summarize(${JSON.stringify(results)})`);
}

test('every reason of the library has words of its own, with the code beside them', async () => {
  const types = readFileSync(path.join(ROOT, 'lib/core/types.ts'), 'utf8');
  const unions = types.match(/type (GiveUp|Plugin)Reason =[^;]+/g).join();
  const reasons = [...unions.matchAll(/'(.+?)'/g)].map(([, reason]) => reason);
  expect(reasons).toEqual(expect.arrayContaining(['deadline', 'budget-exhausted']));

  for (const reason of reasons) {
    expect(await summarize('get', { reason })).toMatch(
      new RegExp(`succeeded\\. (?!Failed)[A-Z][a-z ]+ \\(${reason}\\)`),
    );
  }
});

test('an unknown reason, or none, still makes a sentence', async () => {
  expect(await summarize('get', { reason: 'new' })).toBe(
    '0 of 1 succeeded. Failed (new). It broke.',
  );
  expect(await summarize('get', undefined)).toBe('0 of 1 succeeded. Failed. It broke.');
});

test('a POST with no response has a known fate if it never left, or lacked a token', async () => {
  const reason = 'retries-exhausted';
  expect(await summarize('post', { reason })).toMatch(/^Fate unknown/);
  expect(await summarize('post', { reason, unsent: true })).toMatch(/Never sent.*safe to try/);
  expect(await summarize('post', { reason }, { code: 'ERR_TOKEN_REFRESH' })).toMatch(
    /Token server is down \(retries-exhausted\)\. You are still signed in/,
  );
});
