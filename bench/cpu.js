// The client's CPU time for a GET that succeeds. Each subject has a process of its own, so that
// none pays for another's garbage or compiled code. They take turns, so that drift hits all alike.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { CPU_SUBJECTS } from './support/subjects.js';
import { median, printTable, withServer } from './support/tools.js';

const SUBJECTS = Object.values(CPU_SUBJECTS);
/** Two processes with the same code can differ by several percent, so each subject gets a few. */
const RESTARTS = 7;
const ROUNDS = 8;
/** The compiler's threads count as CPU time, and are busy for about this many calls. */
const WARM_UP_CALLS = 15_000;

/** The µs of CPU time that each of `count` calls takes. */
async function timeCalls(child, count) {
  child.send(count);
  const [time] = await once(child, 'message', { signal: AbortSignal.timeout(120_000) });
  return time / count;
}

/** The µs that a call took in each round, for each subject. */
async function runRounds(baseURL, batch) {
  const program = new URL('support/cpu-case.js', import.meta.url);
  const children = SUBJECTS.map((one) => fork(program, [JSON.stringify({ ...one, baseURL })]));
  const rounds = [];
  try {
    await Promise.all(children.map((child) => timeCalls(child, WARM_UP_CALLS)));
    for (let round = 0; round < ROUNDS; round++) {
      const times = [];
      for (const child of children) times.push(await timeCalls(child, batch));
      rounds.push(times);
    }
  } finally {
    for (const child of children) child.kill();
  }
  return rounds;
}

async function compare(label, baseURL, batch) {
  const rounds = [];
  for (let restart = 0; restart < RESTARTS; restart++)
    rounds.push(...(await runRounds(baseURL, batch)));
  const ratios = SUBJECTS.map((_, index) => median(rounds.map((times) => times[index] / times[0])));
  const bare = Math.round(median(rounds.map(([time]) => time)));
  return [label, `${bare} µs`, ...ratios.slice(1).map((ratio) => ratio.toFixed(2))];
}

export default async function cpu() {
  const rows = [
    await withServer({ isRecording: false }, (baseURL) =>
      compare('GET on loopback, with two interceptors', baseURL, 500),
    ),
    await compare('GET without I/O', undefined, 4000),
  ];
  const header = ['Call', ...Object.keys(CPU_SUBJECTS)];
  printTable('Client CPU, over bare axios', header, rows);
}
