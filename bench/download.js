// A large download with no fault, with cuts, and with a slow reader.
import { execFile, fork } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { median, printTable } from './support/tools.js';

const CASE = fileURLToPath(new URL('support/download-case.js', import.meta.url));
const SIZE = 500e6;
const CUTS = 9;
const ROUNDS = 7;

const SUBJECTS = [
  { name: 'bare axios, http', client: 'bare', adapter: 'http' },
  { name: '`download`, http', client: 'download', adapter: 'http' },
  { name: 'bare axios, fetch', client: 'bare', adapter: 'fetch' },
  { name: '`download`, fetch', client: 'download', adapter: 'fetch' },
  { name: "undici's retry handler", client: 'undici' },
];

let runs = 0;

async function runCase(origin, subject, reader, cuts = 0, path = '/') {
  const run = ++runs;
  const url = `${origin}${path}?size=${SIZE}&cuts=${cuts}&run=${run}`;
  const args = ['--expose-gc', CASE, JSON.stringify({ ...subject, url, size: SIZE, reader })];
  const { stdout } = await promisify(execFile)(process.execPath, args, { timeout: 180_000 });
  const result = JSON.parse(stdout);
  if (!cuts && result.received !== SIZE) throw new Error(`${subject.name} failed: ${stdout}`);
  return { ...result, sent: Number(await (await fetch(`${origin}/sent?run=${run}`)).text()) };
}

/** Each subject's times. They take turns, and each round begins with the next one. */
async function timeRounds(origin) {
  const times = SUBJECTS.map(() => []);
  for (let round = 0; round < ROUNDS; round++) {
    for (let turn = 0; turn < SUBJECTS.length; turn++) {
      const index = (round + turn) % SUBJECTS.length;
      times[index].push((await runCase(origin, SUBJECTS[index], 'fast')).ms);
    }
  }
  return times;
}

function describeCuts({ error, hangs, received, isRight, sent }) {
  if (!isRight) return 'wrong bytes';
  const reached = `${Math.round((100 * received) / SIZE)}%`;
  if (hangs) return `hangs at ${reached}`;
  if (error || received !== SIZE) return `fails at ${reached}`;
  return `completes, ${((100 * (sent - SIZE)) / SIZE).toFixed(1)}% extra bytes`;
}

export default async function downloads() {
  const server = fork(new URL('support/file-server.js', import.meta.url));
  try {
    const [origin] = await once(server, 'message');
    const times = await timeRounds(origin);
    const rows = [];
    for (const [index, subject] of SUBJECTS.entries()) {
      const { held } = await runCase(origin, subject, 'slow');
      rows.push([
        subject.name,
        `${Math.round(median(times[index]))} ms`,
        median(times[index].map((ms, round) => ms / times[0][round])).toFixed(2),
        describeCuts(await runCase(origin, subject, 'checking', CUTS)),
        describeCuts(await runCase(origin, subject, 'checking', CUTS, '/reset')),
        `${((Math.max(...held) - held[0]) / 1e6).toFixed(1)} MB`,
      ]);
    }
    printTable(
      `A download of ${SIZE / 1e6} MB`,
      [
        'Client',
        'No fault',
        'To bare http',
        `${CUTS} hang-ups`,
        `${CUTS} resets`,
        'Memory held, slow reader',
      ],
      rows,
    );
  } finally {
    server.kill();
  }
}
