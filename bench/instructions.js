// The instructions that the client runs for a GET that succeeds, counted by valgrind's callgrind.
// Unlike time, the count hardly depends on what else the machine is doing.
import { execFile, fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { promisify } from 'node:util';
import { CPU_SUBJECTS } from './support/subjects.js';
import { printTable, withServer } from './support/tools.js';

const WARM_UP_CALLS = 15_000;
const CALLS = 3000;

async function makeCalls(child, count) {
  child.send(count);
  await once(child, 'message', { signal: AbortSignal.timeout(600_000) });
}

async function countPerCall(subject, baseURL) {
  const folder = mkdtempSync(path.join(tmpdir(), 'callgrind-'));
  const file = path.join(folder, 'counts');
  const child = fork(
    new URL('support/cpu-case.js', import.meta.url),
    [JSON.stringify({ ...subject, baseURL })],
    {
      execPath: 'valgrind',
      execArgv: [
        ...['--quiet', '--tool=callgrind', '--instr-atstart=no', `--callgrind-out-file=${file}`],
        // V8's helper threads would compile and collect at other moments in each run.
        ...[process.execPath, '--single-threaded'],
        // A full collection would fall inside the count for some subjects, and outside it for others.
        ...['--initial-old-space-size=2000', '--min-semi-space-size=16', '--no-memory-reducer'],
      ],
    },
  );
  const switchCounting = (state) =>
    promisify(execFile)('callgrind_control', ['-i', state, String(child.pid)]);
  try {
    await makeCalls(child, WARM_UP_CALLS);
    await switchCounting('on');
    await makeCalls(child, CALLS);
    await switchCounting('off');
    child.kill();
    await once(child, 'exit');
    return Number(/^totals: (\d+)/m.exec(readFileSync(file, 'utf8'))[1]) / CALLS;
  } finally {
    child.kill();
    rmSync(folder, { recursive: true });
  }
}

export default async function instructions() {
  const counts = [];
  await withServer({ isRecording: false }, async (baseURL) => {
    for (const subject of Object.values(CPU_SUBJECTS))
      counts.push(await countPerCall(subject, baseURL));
  });
  const [bare, ...others] = counts;
  printTable('Instructions for a GET on loopback, over bare axios', Object.keys(CPU_SUBJECTS), [
    [Math.round(bare), ...others.map((count) => (count / bare).toFixed(3))],
  ]);
}
