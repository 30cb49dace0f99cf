// Files in numbered versions of one size. nginx makes its ETag of the size and the modification
// time, so each version has a time of its own, which also tells a client what bytes to expect.
import { createCipheriv } from 'node:crypto';
import { mkdirSync, renameSync, utimesSync, writeFileSync } from 'node:fs';
import path from 'node:path';

export const FILE_SIZE = 2_000_000;
const FIRST_MODIFIED = 1_700_000_000;

function contentsOf(version) {
  const key = Buffer.from(String(version).padStart(16));
  return createCipheriv('aes-128-ctr', key, key).update(Buffer.alloc(FILE_SIZE));
}

/** Puts a version of a file in place in one step, as a deployment would. */
export function publish(nginx, name, version) {
  const draft = path.join(nginx.folder, 'draft');
  writeFileSync(draft, contentsOf(version));
  utimesSync(draft, FIRST_MODIFIED + version, FIRST_MODIFIED + version);
  mkdirSync(path.join(nginx.folder, 'html'), { recursive: true });
  renameSync(draft, path.join(nginx.folder, 'html', name));
}

/** Reads a download. Says 'right', 'wrong', or the code of an error that followed right bytes. */
export async function checkDownload({ headers, data }) {
  const expected = contentsOf(Date.parse(headers['last-modified']) / 1000 - FIRST_MODIFIED);
  let received = 0;
  try {
    for await (const chunk of data) {
      if (!expected.subarray(received, (received += chunk.length)).equals(chunk)) return 'wrong';
    }
  } catch (error) {
    return error.code ?? error.message;
  }
  return received === FILE_SIZE ? 'right' : 'wrong';
}
