// Starts programs that keep running, and ends them after each test of the file that imports this.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { ROOT, warningsIn } from './programs.js';

const children = [];

afterEach(() => {
  for (const child of children.splice(0)) child.kill('SIGKILL');
});

/**
 * Resolves once the program has printed its URL. `lines` then collects all else that it prints.
 * `warnings` has the package's own, from the very start.
 */
export async function startProgram(file, env = {}) {
  const child = spawn(process.execPath, [file], { cwd: ROOT, env: { ...process.env, ...env } });
  children.push(child);
  const [lines, warnings] = [[], []];
  for (const stream of [child.stdout, child.stderr]) {
    createInterface(stream).on('line', (line) => {
      lines.push(line);
      warnings.push(...warningsIn(line));
    });
  }
  let isRunning = true;
  const closed = once(child, 'close').finally(() => (isRunning = false));

  /** The first line that matches, once there is one. */
  async function printed(pattern) {
    const find = () => lines.find((line) => pattern.test(line));
    while (isRunning && !find()) await sleep(10);
    if (!find()) throw new Error(`${file} ended without ${pattern}:\n${lines.join('\n')}`);
    return find();
  }

  const [url] = /http:\S+/.exec(await printed(/http:/));
  lines.length = 0;
  return { child, url, lines, warnings, printed, closed };
}
