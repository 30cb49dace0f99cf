// Usage: npm run chaos [-- --calls 20000 --seed 1 --without-peers]. Fails if we break a promise.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { LITE, OURS, PLUGINS } from '../support/subjects.js';
import { printTable } from '../support/tools.js';
import { startBackend } from './backend.js';
import { kindOf } from './calls.js';
import { auditDownloads, withFailingFileServer } from './downloads.js';
import { proxyTo, startNginx } from './nginx.js';
import { auditPayments } from './payments.js';

const LONGEST_RUN = 600_000;
const EXIT_WITHIN = 3000;
const CALLS_PER_DOWNLOAD = 40;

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

async function runClient(program, options) {
  const args = [fileURLToPath(new URL(program, import.meta.url)), JSON.stringify(options)];
  const child = spawn(process.execPath, args, {
    stdio: ['ignore', 'pipe', 'inherit'],
    timeout: LONGEST_RUN,
  });
  const closed = once(child, 'close').then(([code]) => code);
  const [line] = await Promise.race([
    once(createInterface(child.stdout), 'line'),
    closed.then(() => []),
  ]);
  if (!line) throw new Error(`${program} of ${options.subject} ended without a result`);
  const code = await Promise.race([closed, sleep(EXIT_WITHIN, 'still running', { ref: false })]);
  child.kill();
  return { endings: JSON.parse(line), hasExited: code === 0 };
}

async function runSubject(subject) {
  const backend = await startBackend(seed);
  let nginx;
  try {
    nginx = await startNginx(proxyTo(backend.port));
    const options = { subject, baseURL: nginx.url, calls, seed };
    return audit(subject, await runClient('client.js', options), backend.ledger);
  } finally {
    await nginx?.stop();
    await backend.stop();
  }
}

/** There is no nginx in between, so that a restart refuses connections. */
async function runPayments() {
  const { port, ledger, stop } = await startBackend(seed);
  try {
    const options = { subject: OURS, baseURL: `http://127.0.0.1:${port}`, calls, seed };
    return auditPayments(await runClient('payment-client.js', options), ledger);
  } finally {
    await stop();
  }
}

const printAudit = (what, { faults, totals }) =>
  printTable(
    `Chaos: ${what}, seed ${seed}`,
    ['Count', OURS],
    Object.entries({ ...faults, ...totals }),
  );

function audit(subject, { endings, hasExited }, ledger) {
  const { effects, deliveries, badBodies, requests, restarts } = ledger;
  const sentOnce = ['post', 'stream', ...(subject === LITE ? ['remade-stream'] : [])];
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
        (ending, kind) => ending === 'failed' && sentOnce.includes(kind),
      ),
      'Requests at the backend': requests,
      'Backend restarts': restarts,
    },
  };
}

const ours = [OURS, LITE];
const subjects = values['without-peers'] ? ours : [...ours, ...PLUGINS.slice(1)];
const results = [];
for (const subject of subjects) results.push(await runSubject(subject));

const columns = results.map(({ faults, totals }) => ({ ...faults, ...totals }));
const rows = Object.keys(columns[0]).map((name) => [
  name,
  ...columns.map((column) => column[name]),
]);
printTable(`Chaos: ${calls} calls, seed ${seed}`, ['Count', ...subjects], rows);

const count = Math.max(20, Math.round(calls / CALLS_PER_DOWNLOAD));
const downloads = await withFailingFileServer(seed, async (baseURL, ledger) =>
  auditDownloads(await runClient('download-client.js', { subject: OURS, baseURL, count }), ledger),
);
printAudit(`${count} downloads`, downloads);

const payments = await runPayments();
printAudit(`${calls} payments`, payments);

// Sending nothing would break no promise either.
const ourResults = results.slice(0, ours.length);
const hasWorked = ourResults.every(
  ({ totals }) => totals['Calls that resolved with the right data'] > calls * 0.8,
);
const hasFaults = [...ourResults, downloads, payments].some(({ faults }) =>
  Object.values(faults).some(Boolean),
);
if (!hasWorked || hasFaults) process.exitCode = 1;
