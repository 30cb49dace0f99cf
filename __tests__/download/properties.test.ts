import { Readable } from 'node:stream';
import axios from 'axios';
import fc from 'fast-check';
import { download } from '../../lib/download/index.js';
import { contents, drain } from '../support/files.js';
import { BASE_URL, install, never } from '../support/helpers.js';

const SIZE = 300;
// The second version has the size of the first, so only its ETag gives it away.
const VERSIONS = [SIZE, SIZE, SIZE / 2].map((size, version) => contents(version, size));

const mostly = (usual, ...others) =>
  fc.oneof({ weight: 4, arbitrary: fc.constant(usual) }, ...others);

/** Answers from which a download must recover. */
const HARMLESS = {
  shift: mostly(0, fc.integer({ min: -50, max: 0 })),
  length: mostly(Infinity, fc.integer({ min: 1, max: 100 })),
  ignoresRange: mostly(false, fc.constant(true)),
  hidesLength: fc.boolean(),
  hidesTotal: mostly(false, fc.constant(true)),
  chunkSize: fc.integer({ min: 1, max: 200 }),
  stopAfter: fc.nat(150),
  ending: fc.constantFrom('cut', 'cut', 'cut', 'quiet end', 'quiet end', 'stall', 'proper'),
};
const ANY = {
  ...HARMLESS,
  shift: mostly(0, fc.integer({ min: -50, max: 5 })),
  version: mostly(0, fc.nat(2)),
  etag: mostly('strong', fc.constantFrom('weak', 'none')),
  surplus: mostly(0, fc.nat(20)),
  errorStatus: mostly(undefined, fc.constantFrom(204, 304, 403, 416, 503)),
};

/** The response of a server that behaves as `answer` says. The first one is always a 200. */
function respond(answer, range) {
  const { version = 0, etag = 'strong', shift = 0, length = Infinity, surplus = 0 } = answer;
  const file = VERSIONS[version];
  const headers = { strong: { etag: `"${version}"` }, weak: { etag: 'W/"0"' }, none: {} }[etag];
  if (range && answer.errorStatus) {
    return { status: answer.errorStatus, headers, body: Buffer.from('an error page') };
  }
  if (!range || answer.ignoresRange) {
    if (!answer.hidesLength) headers['content-length'] = file.length;
    return { status: 200, headers, body: file };
  }
  const start = Math.max(0, Number(/\d+/.exec(range)[0]) + shift);
  if (start >= file.length) {
    headers['content-range'] = `bytes */${file.length}`;
    return { status: 416, headers, body: Buffer.alloc(0) };
  }
  const part = file.subarray(start, start + length);
  const total = answer.hidesTotal ? '*' : file.length;
  headers['content-range'] = `bytes ${start}-${start + part.length - 1}/${total}`;
  if (!answer.hidesLength) headers['content-length'] = part.length;
  return { status: 206, headers, body: Buffer.concat([part, Buffer.alloc(surplus)]) };
}

async function* chunksOf({ status, headers, body }, answer) {
  const { ending = 'proper', stopAfter, chunkSize = SIZE } = answer;
  const sent = ending === 'proper' ? body : body.subarray(0, stopAfter);
  for (let at = 0; at < sent.length; at += chunkSize) yield sent.subarray(at, at + chunkSize);
  if (ending === 'stall') await never();
  // Nobody can see that a body of no declared size has ended early, so that one is cut instead.
  const isSized = status === 206 || 'content-length' in headers;
  if (ending === 'cut' || (ending === 'quiet end' && !isSized)) throw new Error('cut');
}

/** Downloads from a server that gives the answers, and then behaves well. */
async function run(streamOf, answers) {
  const script = [...answers];
  const adapter = async (config) => {
    const answer = script.shift() ?? {};
    const response = respond(answer, config.headers.Range);
    return { ...response, config, data: streamOf(chunksOf(response, answer)) };
  };
  const api = axios.create({ baseURL: BASE_URL, adapter });
  install(api, { retries: 20 });
  const config = { stallTimeout: 3, timeout: 20_000, maxResumes: 20 };
  return drain((await download(api, '/file', config)).data);
}

const scripts = (answer) => fc.array(fc.record(answer), { minLength: 1, maxLength: 8 });

describe.each([
  ['a Node stream', (chunks) => Readable.from(chunks, { objectMode: false })],
  ['a web stream', (chunks) => ReadableStream.from(chunks)],
])('%s', (_, streamOf) => {
  test('gives the start of one version, and all of it unless it fails', async () => {
    const endings = { whole: 0, failed: 0 };
    const property = fc.asyncProperty(scripts(ANY), async (answers) => {
      const { bytes, error } = await run(streamOf, answers);
      const file = VERSIONS[answers[0].version];
      expect(bytes.equals(error ? file.subarray(0, bytes.length) : file)).toBe(true);
      endings[error ? 'failed' : 'whole'] += 1;
    });
    await fc.assert(property, { seed: 12, numRuns: 600 });
    // Neither always failing nor never failing would prove much.
    expect(Math.min(endings.whole, endings.failed)).toBeGreaterThan(100);
  });

  test('is completed whenever the version stays and no byte is skipped', async () => {
    const property = fc.asyncProperty(scripts(HARMLESS), async (answers) => {
      const { bytes, error } = await run(streamOf, answers);
      expect([error, bytes.equals(VERSIONS[0])]).toEqual([undefined, true]);
    });
    await fc.assert(property, { seed: 12, numRuns: 300 });
  });
});
