// Runs the code of docs/downloads.md, so that the page cannot drift.
import { mkdtempSync, readFileSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import axios from 'axios';
import { transformSync } from 'esbuild';
import * as downloads from '../../lib/download/index.js';
import { retryCall } from '../../lib/index.js';
import { serveDownload } from '../support/downloads.js';
import { SIZE, V1, V2, drain, expectWhole, sendFile, sendPart } from '../support/files.js';
import { adapters, failure } from '../support/helpers.js';
import { ROOT } from '../support/programs.js';

const sections = readFileSync(path.join(ROOT, 'docs/downloads.md'), 'utf8').split(/^## /m);

/** The exports of the code under a heading, for a server that plays the steps. */
async function load(heading, steps, adapter) {
  const { api, hits, clock } = await serveDownload(steps, { adapter });
  const section = sections.find((text) => text.startsWith(heading));
  const { code } = transformSync(/```ts\n([^]*?)```/.exec(section)[1], {
    loader: 'ts',
    format: 'cjs',
  });
  const modules = {
    axios: { isAxiosError: axios.isAxiosError },
    'axios-retry-policy': { retryCall: (fn, policy) => retryCall(fn, { clock, ...policy }) },
    'axios-retry-policy/download': downloads,
  };
  const module = {};
  const find = (name) => modules[name] ?? jest.requireActual(name);
  new Function('api', 'module', 'require', code)(api, module, find);
  return { ...module.exports, hits };
}

let folder, file;
beforeEach(() => {
  folder = mkdtempSync(path.join(tmpdir(), 'saved-'));
  file = path.join(folder, 'file');
});
afterEach(() => rmSync(folder, { recursive: true }));

function expectSaved(expected) {
  expectWhole({ bytes: readFileSync(file) }, expected);
  expect(readdirSync(folder)).toEqual(['file']);
}

const NEW = { body: V2, headers: { etag: '"Two"' } };
const UNMARKED = { headers: { etag: null } };

describe.each(adapters)('on the %s adapter', (adapter) => {
  describe('saving a file', () => {
    const start = (steps) => load('Save a file', steps, adapter);

    test.each([
      ['a cut that cannot be continued', sendPart(UNMARKED)],
      ['a new version', sendPart()],
    ])('starts again after %s', async (_, first) => {
      await (await start([first, sendFile(NEW)])).save('/file', file);
      expectSaved(V2);
    });

    test.each([
      ['is down', [503], 4],
      ['has no such file', [404], 1],
      ['dies midway', [sendPart(), 'reset'], 14],
      ['always hangs up', [sendPart(UNMARKED)], 3],
    ])('does not multiply the retries if the server %s', async (_, steps, count) => {
      const { save, hits } = await start(steps);
      await failure(save('/file', file));
      expect(hits).toHaveLength(count);
      expect(readdirSync(folder)).not.toContain('file');
    });
  });

  describe('a later run', () => {
    /** The first run ends with a part. */
    async function start(first, later) {
      const loaded = await load('Go on in a later run', [first, 404, later], adapter);
      await failure(loaded.save('/file', file));
      return { ...loaded, run: () => loaded.save('/file', file) };
    }

    test('goes on from the saved part', async () => {
      const { run, hits } = await start(sendPart(), sendFile());
      await run();
      expectSaved(V1);
      expect(hits[2].headers).toMatchObject({ range: 'bytes=2000-', 'if-range': '"One"' });
    });

    test('takes a new version whole from a server that honours If-Range', async () => {
      await (await start(sendPart(), sendFile({ ...NEW, whole: true }))).run();
      expectSaved(V2);
    });

    test.each([
      ['the server sends the rest of a new version', sendPart(), NEW],
      [
        'the part is complete',
        sendFile({ headers: { 'content-length': null }, cutAfter: SIZE }),
        { body: V1 },
      ],
    ])('fails once, and then starts over, if %s', async (_, first, later) => {
      const { run } = await start(first, sendFile(later));
      await failure(run());
      await run();
      expectSaved(later.body);
    });
  });

  test('a streamed answer to a POST is read until it stalls', async () => {
    const silent = (_, response) => response.writeHead(200, { etag: '"One"' }).write('Hello');
    const { ask, hits } = await load('Read a streamed answer', [silent], adapter);
    const answer = ask('Hi', 300);
    expect((await answer.next()).value).toBe('Hello');
    await expect(answer.next()).rejects.toMatchObject({ code: 'ETIMEDOUT' });
    expect(hits).toMatchObject([{ method: 'POST', body: '{"prompt":"Hi"}' }]);
  });
});

test('a log shows each continuation', async () => {
  const log = jest.spyOn(console, 'log').mockImplementation(() => {});
  const { response } = await load('Errors and logs', [sendPart(), 503, sendFile()]);
  expectWhole(await drain((await response).data));
  expect(log.mock.calls).toEqual([
    [1, undefined],
    [1, 'bytes=1968-'],
    [2, 'bytes=1968-'],
  ]);
});
