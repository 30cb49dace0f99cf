// Virtual time replaces the global timers, so a simulation runs in a process of its own.
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

const MAIN = fileURLToPath(new URL('child-main.js', import.meta.url));

/** Calls the default export of `file`, in this folder, for each scenario. Gives their results. */
export function simulate(file, scenarios) {
  const { status, error, stdout } = spawnSync(process.execPath, [MAIN, file], {
    input: JSON.stringify(scenarios),
    stdio: ['pipe', 'pipe', 'inherit'],
    timeout: 300_000,
  });
  if (status !== 0) throw new Error(`The simulation ${file} failed.`, { cause: error });
  return JSON.parse(stdout);
}
