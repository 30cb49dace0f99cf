import { execFile } from 'node:child_process';
import path from 'node:path';
import { promisify } from 'node:util';

export const ROOT = path.join(__dirname, '../..');

/** Runs a program on the built package, and returns what it printed once it has exited by itself. */
export async function runProgram(file, ...args) {
  const options = { cwd: ROOT, timeout: 25_000 };
  const { stdout } = await promisify(execFile)(
    process.execPath,
    ['--expose-gc', file, ...args],
    options,
  );
  return stdout;
}
