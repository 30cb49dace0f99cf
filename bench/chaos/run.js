// Usage: npm run chaos [-- --calls 20000 --seed 1 --without-peers]. Fails if we break a promise.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { OURS, PLUGINS } from '../support/subjects.js';
import { printTable } from '../support/tools.js';
import { startBackend } from './backend.js';
import { kindOf } from './calls.js';
import { startNginx } from './nginx.js';

const CLIENT = fileURLToPath(new URL('client.js', import.meta.url));
const LONGEST_RUN = 600_000;
const EXIT_WITHIN = 3000;

const { values } = parseArgs({
  options: {
    calls: { type: 'string', default: '20000' },
    seed: { type: 'string', default: '1' },
    'without-peers': { type: 'boolean' },
  },
});
const [calls, seed] = ['calls', 'seed'].map((name) => {
  if (!/^[1-9]\d*$/.test(values[name])) throw new Error(`--${name} must be a whole number above 0`);
  return Number(values[name]);
});

async function runClient(subject, baseURL) {
  const args = [CLIENT, JSON.stringify({ subject, baseURL, calls, seed })];
  const child = spawn(process.execPath, args, {
    stdio: ['ignore', 'pipe', 'inherit'],
    timeout: LONGEST_RUN,
  });
  const closed = once(child, 'close').then(([code]) => code);
  const [line] = await Promise.race([
    once(createInterface(child.stdout), 'line'),
    closed.then(() => []),
  ]);
  if (!line) throw new Error(`the client of ${subject} ended without a result`);
  const code = await Promise.race([closed, sleep(EXIT_WITHIN, 'still running', { ref: false })]);
  child.kill();
  return { endings: JSON.parse(line), hasExited: code === 0 };
}

async function runSubject(subject) {
  const backend = await startBackend(seed);
  let nginx;
  try {
    nginx = await startNginx(backend.port);
    return audit(await runClient(subject, nginx.url), backend.ledger);
  } finally {
    await nginx?.stop();
    await backend.stop();
  }
}

function audit({ endings, hasExited }, { effects, deliveries, badBodies, requests, restarts }) {
  const count = (test) => endings.filter((ending, id) => test(ending, kindOf(seed, id), id)).length;
  const hasOneEffect = (ending, id) =>
    effects.get(id) === 1 || (!effects.has(id) && ending !== 'right');
  return {
    faults: {
      'Unkeyed POSTs delivered twice': count(
        (_, kind, id) => kind === 'post' && deliveries.get(id) > 1,
      ),
      'Keyed POSTs without exactly one effect': count(
        (ending, kind, id) => kind === 'keyed-post' && !hasOneEffect(ending, id),
      ),
      'Wrong or empty request bodies': badBodies,
      'Calls that resolved with wrong data': count((ending) => ending === 'wrong'),
      'Calls left unsettled': count((ending) => ending === 'unsettled'),
      'Processes that did not exit': hasExited ? 0 : 1,
    },
    totals: {
      'Calls that resolved with the right data': count((ending) => ending === 'right'),
      'Calls that rejected': count((ending) => ending === 'failed'),
      'Of those, unkeyed POSTs and streams without a factory': count(
        (ending, kind) => ending === 'failed' && (kind === 'post' || kind === 'stream'),
      ),
      'Requests at the backend': requests,
      'Backend restarts': restarts,
    },
  };
}

const subjects = values['without-peers'] ? [OURS] : PLUGINS;
const results = [];
for (const subject of subjects) results.push(await runSubject(subject));

const columns = results.map(({ faults, totals }) => ({ ...faults, ...totals }));
const rows = Object.keys(columns[0]).map((name) => [
  name,
  ...columns.map((column) => column[name]),
]);
printTable(`Chaos: ${calls} calls, seed ${seed}`, ['Count', ...subjects], rows);

// Sending nothing would break no promise either.
const hasWorked = columns[0]['Calls that resolved with the right data'] > calls * 0.8;
if (!hasWorked || Object.values(results[0].faults).some(Boolean)) process.exitCode = 1;
