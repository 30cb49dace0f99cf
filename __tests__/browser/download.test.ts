import { brotliCompressSync, gzipSync } from 'node:zlib';
import { runInPage, serveAcrossOrigins } from '../support/browser.js';
import { V1, V2, expectFailure, expectWhole, sendFile } from '../support/files.js';

const EXPOSED = 'ETag, Content-Range';
/** Compresses to about half its size. */
const TEXT = Buffer.from(V1.toString('hex'));

/** Downloads from another origin, which exposes these headers and allows no request header. */
async function run(answers, { exposed = EXPOSED, adapter = 'fetch' } = {}) {
  const steps = answers.map((options) => (request, response) => {
    response.setHeader('access-control-expose-headers', exposed);
    // Chromium holds back the first bytes of a body to guess a type that is not stated.
    response.setHeader('content-type', 'application/x-tar');
    sendFile({ cutDelay: 300, ...options })(request, response);
  });
  const { url, hits } = await serveAcrossOrigins(steps, ['origin']);
  const defaults = { baseURL: url, ...(adapter && { adapter }) };
  const { bytes, error } = await runInPage(defaults, async (api) => {
    const bytes = [];
    try {
      const { data } = await globalThis.download(api, '/file', { stallTimeout: 1500 });
      await data.pipeTo(new WritableStream({ write: (chunk) => void bytes.push(...chunk) }));
      return { bytes };
    } catch ({ name, code, message }) {
      return { bytes, error: { name, code, message } };
    }
  });
  return { bytes: Buffer.from(bytes), error, hits };
}

test('a download goes on after a cut and a stall, without a preflight', async () => {
  const result = await run([{ cutAfter: 2000 }, { stallAfter: 2000 }, {}]);
  expectWhole(result);
  expect(result.hits.map(({ headers }) => headers.range)).toEqual([
    undefined,
    'bytes=1968-',
    'bytes=3936-',
  ]);
});

test('the fetch adapter is chosen by default, and the xhr adapter is refused', async () => {
  expectWhole(await run([{ cutAfter: 2000 }, {}], { adapter: null }));
  expectFailure(await run([{}], { adapter: 'xhr' }), { code: 'ERR_NOT_SUPPORT' });
});

test('an old file under a weak ETag goes on, where Date is exposed', async () => {
  const headers = { etag: 'W/"One"', 'last-modified': 'Sat, 04 May 2024 10:00:00 GMT' };
  const answers = [{ headers, cutAfter: 2000 }, { headers }];
  expectWhole(await run(answers, { exposed: `${EXPOSED}, Date` }));
});

test('a cut before the first byte is repeated, with no header exposed', async () => {
  expectWhole(await run([{ cutAfter: 0 }, {}], { exposed: '' }));
});

test('a replaced file fails the stream', async () => {
  const result = await run([{ cutAfter: 2000 }, { body: V2, headers: { etag: '"Two"' } }]);
  expectFailure(result, { code: 'ERR_RESUME_FAILED' });
});

test('with the ETag hidden, a cut is final', async () => {
  const result = await run([{ cutAfter: 2000 }, {}], { exposed: 'Content-Range' });
  expectFailure(result, { name: 'TypeError' });
  expect(result.hits).toHaveLength(1);
});

test('with Content-Range hidden, the error says what to expose', async () => {
  const result = await run([{ cutAfter: 2000 }, {}], { exposed: 'ETag' });
  expectFailure(result, { message: expect.stringMatching(/Content-Range.*Expose-Headers/) });
});

describe.each([
  ['gzip', gzipSync],
  ['br', brotliCompressSync],
])('with a hidden Content-Encoding of %s', (encoding, compress) => {
  const encoded = (file) => ({ body: compress(file), headers: { 'content-encoding': encoding } });

  test.each([
    ['longer', TEXT],
    ['shorter', V1],
  ])('a body that is %s than its Content-Length arrives whole', async (_, file) => {
    const result = await run([encoded(file)]);
    expectWhole(result, file);
    expect(result.hits).toHaveLength(1);
  });

  test.each([
    ['ranges of the encoded file', encoded(TEXT)],
    ['the plain file under the same ETag', { body: TEXT }],
  ])('a cut fails, where the server then sends %s', async (_, answer) => {
    const result = await run([{ ...encoded(TEXT), cutAfter: 2000 }, answer]);
    expectFailure(result, { message: expect.any(String) }, TEXT);
  });
});
