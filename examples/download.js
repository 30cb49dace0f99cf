// Saves a file over a connection that keeps breaking, and shows the progress.
import { randomBytes } from 'node:crypto';
import { createWriteStream } from 'node:fs';
import { mkdtemp, readFile, rename, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { pipeline } from 'node:stream/promises';
import axios from 'axios';
import { installRetry } from 'axios-retry-policy';
import { download } from 'axios-retry-policy/download';
import { startFileServer } from './support/file-server.js';

const original = randomBytes(4e6);
let connections = 0;
const baseURL = await startFileServer(original, 1.2e6, () => connections++);

const api = axios.create({ baseURL, proxy: false });
installRetry(api);

const folder = await mkdtemp(path.join(tmpdir(), 'download-'));
const file = path.join(folder, 'today.tar');
try {
  const response = await download(api, '/backups/today.tar', {
    onDownloadProgress: ({ loaded, total }) =>
      console.log(`${Math.floor((100 * loaded) / total)}% of ${total / 1e6} MB`),
  });
  // The file gets its name only once it is complete.
  await pipeline(response.data, createWriteStream(`${file}.part`));
  await rename(`${file}.part`, file);

  const isWhole = original.equals(await readFile(file));
  console.log(`saved ${isWhole ? 'the whole' : 'a wrong'} file over ${connections} connections`);
} finally {
  await rm(folder, { recursive: true });
}
