import { execFile } from 'node:child_process';
import path from 'node:path';
import { promisify } from 'node:util';

export const ROOT = path.join(__dirname, '../..');

/** Runs a program on the built package, and returns its `stdout` and `stderr` once it has exited by itself. */
export function outputOf(file, ...args) {
  const options = { cwd: ROOT, timeout: 25_000 };
  return promisify(execFile)(process.execPath, ['--expose-gc', file, ...args], options);
}

/** The same, for its `stdout` alone. */
export const runProgram = async (file, ...args) => (await outputOf(file, ...args)).stdout;

/** The package's own warnings among what a program has printed. */
export const warningsIn = (...texts) => texts.join('\n').match(/axios-retry-policy:.*/g) ?? [];
