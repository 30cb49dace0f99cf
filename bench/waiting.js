// The heap that a call holds while it waits to retry, after a 503 from a real server.
import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { WITH_LITE } from './support/subjects.js';
import { printTable, withServer } from './support/tools.js';

const CASE_FILE = fileURLToPath(new URL('support/waiting-case.js', import.meta.url));

export default async function waiting() {
  const row = [];
  await withServer({ failureRate: 1, isRecording: false }, async (baseURL) => {
    for (const subject of WITH_LITE) {
      const args = ['--expose-gc', CASE_FILE, subject, baseURL];
      const { stdout } = await promisify(execFile)(process.execPath, args, { timeout: 120_000 });
      row.push(`${(Number(stdout) / 1000).toFixed(1)} kB`);
    }
  });
  printTable('Heap of a call that waits after a 503', WITH_LITE, [row]);
}
