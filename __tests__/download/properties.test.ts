import { Readable } from 'node:stream';
import axios from 'axios';
import fc from 'fast-check';
import { download } from '../../lib/download/index.js';
import { contents } from '../support/files.js';
import { BASE_URL, install, never } from '../support/helpers.js';

const SIZE = 300;
const RETRIES = 2;
const MAX_RESUMES = 12;
const NO_WAITS = { now: () => 0, random: () => 0, sleep: async () => {} };

// The second version has the size of the first, and shares stretches with it that are longer than
// the overlap. So often only its headers give it away.
const [FIRST, NOISE] = [0, 1].map((version) => contents(version, SIZE));
const VERSIONS = [
  FIRST,
  FIRST.map((byte, at) => (at % 100 ? byte : ~byte)),
  NOISE.subarray(SIZE / 2),
];
/** What a server under a weak tag may generate afresh, with the same headers, for a 200. */
const regenerated = (file) => file.map((byte, at) => (at % 100 ? byte : byte + 1));

const dated = (second) => ({
  date: 'Sat, 04 May 2024 11:00:00 GMT',
  'last-modified': `Sat, 04 May 2024 10:00:0${second} GMT`,
});
/** The ways in which a server marks a version. Under a weak tag, either header may be the one to change. */
const MARKS = {
  strong: (version) => ({ etag: `"${version}"` }),
  date: dated,
  'weak, by tag': (version) => ({ etag: `W/"${version}"`, ...dated(0) }),
  'weak, by date': (version) => ({ etag: 'W/"any"', ...dated(version) }),
  unquoted: (version) => ({ etag: `0x${version}`, ...dated(0) }),
  'weak alone': () => ({ etag: 'W/"any"' }),
  none: () => ({}),
};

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
  stopAfter: fc.oneof({ weight: 3, arbitrary: fc.integer({ min: 1, max: 150 }) }, fc.constant(0)),
  ending: fc.constantFrom('cut', 'cut', 'cut', 'quiet end', 'quiet end', 'stall', 'proper'),
  // How many attempts fail first, and how.
  outage: mostly(0, fc.nat(4)),
  outageStatus: fc.constantFrom(undefined, 503),
};
const ANY = {
  ...HARMLESS,
  shift: mostly(0, fc.integer({ min: -50, max: 5 })),
  version: mostly(0, fc.nat(2)),
  losesMarks: mostly(false, fc.boolean()),
  isRegenerated: fc.boolean(),
  surplus: mostly(0, fc.nat(20)),
  errorStatus: mostly(undefined, fc.constantFrom(204, 304, 403, 416, 503)),
};

/** Well-formed answers that are all cut, so that nothing but the version can fail a download. */
const SUBTLE = {
  stopAfter: HARMLESS.stopAfter,
  ending: fc.constant('cut'),
  ignoresRange: fc.boolean(),
  version: mostly(0, fc.constant(1)),
  isRegenerated: fc.constant(true),
};

/** The response of a server that behaves as `answer` says. The first one is always a 200. */
function respond(answer, range, marks) {
  const { version = 0, shift = 0, length = Infinity, surplus = 0 } = answer;
  const file = VERSIONS[version];
  const headers = answer.losesMarks ? {} : MARKS[marks](version);
  if (range && answer.errorStatus) {
    return { status: answer.errorStatus, headers, body: Buffer.from('an error page') };
  }
  if (!range || answer.ignoresRange) {
    if (!answer.hidesLength) headers['content-length'] = file.length;
    const isFresh = range && answer.isRegenerated && !['strong', 'date'].includes(marks);
    return { status: 200, headers, body: isFresh ? regenerated(file) : file };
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

/**
 * Downloads from a server that gives the answers, and then `last` for good. `source` is the response
 * that brought the first byte. `idle` counts the requests since the last new byte.
 */
async function run(streamOf, answers, marks, last = {}) {
  const script = answers.flatMap((answer, index) => [
    ...Array(index && answer.outage).fill({ isDown: true, status: answer.outageStatus }),
    answer,
  ]);
  const result = { bytes: Buffer.alloc(0), requests: 0, idle: 0 };
  const adapter = async (config) => {
    result.requests += 1;
    result.idle += 1;
    const answer = script.shift() ?? last;
    if (answer.isDown) {
      const { status } = answer;
      const response = status && {
        status,
        headers: {},
        config,
        data: streamOf([Buffer.from('down')]),
      };
      throw new axios.AxiosError('down', 'ECONNREFUSED', config, {}, response);
    }
    const response = respond(answer, config.headers.Range, marks);
    if (result.bytes.length === 0)
      result.source = { ...response, file: VERSIONS[answer.version ?? 0] };
    return { ...response, config, data: streamOf(chunksOf(response, answer)) };
  };
  const api = axios.create({ baseURL: BASE_URL, adapter });
  install(api, { retries: RETRIES, clock: NO_WAITS });
  const maxResumes = last.isDown ? MAX_RESUMES : 50;
  const { data, headers } = await download(api, '/file', {
    stallTimeout: 3,
    timeout: 20_000,
    maxResumes,
  });
  try {
    for await (const chunk of data) {
      Object.assign(result, { bytes: Buffer.concat([result.bytes, chunk]), idle: 0 });
    }
  } catch (error) {
    result.error = error;
  }
  return { ...result, headers };
}

const scripts = (answer) => fc.array(fc.record(answer), { minLength: 1, maxLength: 8 });

describe.each([
  ['a Node stream', (chunks) => Readable.from(chunks, { objectMode: false })],
  ['a web stream', (chunks) => ReadableStream.from(chunks)],
])('%s', (_, streamOf) => {
  test('gives the start of one version, and all of it unless it fails', async () => {
    const endings = { continued: 0, failed: 0 };
    const anyMarks = fc.constantFrom(...Object.keys(MARKS));
    const property = fc.asyncProperty(
      fc.oneof(scripts(ANY), scripts(SUBTLE)),
      anyMarks,
      async (answers, marks) => {
        const { bytes, error, source, headers, requests } = await run(streamOf, answers, marks);
        const { file } = source;
        expect(bytes.equals(error ? file.subarray(0, bytes.length) : file)).toBe(true);
        // After a restart, the headers that the caller holds must still name that version.
        for (const name of bytes.length > 0 ? ['etag', 'last-modified'] : []) {
          expect(headers[name]).toBe(source.headers[name]);
        }
        if (requests > 1) endings[error ? 'failed' : 'continued'] += 1;
      },
    );
    await fc.assert(property, { seed: 12, numRuns: 400 });
    // Neither always failing nor never failing would prove much.
    expect(Math.min(endings.continued, endings.failed)).toBeGreaterThan(40);
  });

  const no = fc.constant(false);
  test.each([
    ['strong', HARMLESS],
    ['weak, by tag', { ...HARMLESS, ignoresRange: no, hidesLength: no, hidesTotal: no }],
  ])(
    'is completed whenever the version stays and no byte is skipped: %s',
    async (marks, answer) => {
      const property = fc.asyncProperty(scripts(answer), async (answers) => {
        const { bytes, error } = await run(streamOf, answers, marks);
        expect([error, bytes.equals(VERSIONS[0])]).toEqual([undefined, true]);
      });
      await fc.assert(property, { seed: 12, numRuns: 100 });
    },
  );

  test('sends a bounded number of requests to a server that has died', async () => {
    const counts = [];
    const answers = fc.array(fc.record({ ...HARMLESS, ending: fc.constant('cut') }), {
      minLength: 1,
      maxLength: 3,
    });
    const property = fc.asyncProperty(answers, HARMLESS.outageStatus, async (answers, status) => {
      counts.push((await run(streamOf, answers, 'strong', { isDown: true, status })).idle);
    });
    await fc.assert(property, { seed: 12, numRuns: 40 });
    // Each of the answers may come after a round of retries, and one more round finds the server dead.
    expect(Math.max(...counts)).toBeLessThanOrEqual(1 + MAX_RESUMES + 3 * RETRIES);
    expect(counts).toContain(MAX_RESUMES + RETRIES);
  });
});
