// Bodies that are compressed, absent or never finished.
import { brotliCompressSync, deflateSync, gzipSync } from 'node:zlib';
import axios from 'axios';
import { serveDownload } from '../support/downloads.js';
import { expectFailure, expectWhole, sendFile, sendPart, V1 } from '../support/files.js';
import { adapters, until } from '../support/helpers.js';

const NOTHING = Buffer.alloc(0);
const encodings = [
  ['gzip', gzipSync(V1)],
  ['deflate', deflateSync(V1)],
  // axios 0.27 does not decode Brotli.
  ...(axios.VERSION.startsWith('0') ? [] : [['br', brotliCompressSync(V1)]]),
];

describe.each(encodings)('a %s body', (encoding, packed) => {
  const downloadOf = async (body) =>
    (await serveDownload([[200, { 'content-encoding': encoding }, body]])).get();

  test('is decoded', async () => {
    expectWhole(await downloadOf(packed));
  });

  test('fails if it ends early inside a complete response', async () => {
    expectFailure(await downloadOf(packed.subarray(0, 3000)), { code: 'Z_BUF_ERROR' });
  });

  test('may be empty', async () => {
    expectWhole(await downloadOf(NOTHING), NOTHING);
  });
});

describe.each(adapters)('on the %s adapter', (adapter) => {
  test('a 204 gives an empty stream', async () => {
    const { get } = await serveDownload([204], { adapter });
    expectWhole(await get(), NOTHING);
  });

  test('an error page that stalls is closed when the call is retried', async () => {
    const page = (_, response) => response.writeHead(503).write('Back in a');
    const { get, responses } = await serveDownload([sendPart(), page, sendFile()], { adapter });
    expectWhole(await get());
    await until(() => responses.open === 0);
  });
});
