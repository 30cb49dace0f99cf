// Starts each runtime, with update checks and telemetry off.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { promisify } from 'node:util';
import { buildSync } from 'esbuild';
import { certificate } from '../support/network.js';

const installed = (file) => path.join(__dirname, 'node_modules', file);

const scratch = mkdtempSync(path.join(tmpdir(), 'runtimes-'));
const inScratch = (file) => path.join(scratch, file);
writeFileSync(inScratch('trusted.pem'), certificate().replace(/[^]*(?=-----BEGIN CERT)/, ''));
afterAll(() => rmSync(scratch, { recursive: true }));

const workers = [];
afterEach(() => workers.splice(0).forEach((worker) => worker.kill('SIGKILL')));

// Nothing else is inherited, so that no proxy setting of the machine applies.
const env = {
  PATH: process.env.PATH,
  HOME: scratch,
  DO_NOT_TRACK: '1',
  DENO_NO_UPDATE_CHECK: '1',
  DENO_CERT: inScratch('trusted.pem'),
  NODE_EXTRA_CA_CERTS: inScratch('trusted.pem'),
};

/** A function that runs the calls in a new process of this runtime. */
export const program =
  (binary, ...flags) =>
  async (calls, moreEnv = {}) => {
    const args = [...flags, 'program.js', JSON.stringify(calls)];
    const options = { cwd: __dirname, env: { ...env, ...moreEnv }, timeout: 25_000 };
    return JSON.parse((await promisify(execFile)(installed(binary), args, options)).stdout);
  };

const WORKERD_CONFIG = `
using Workerd = import "/workerd/workerd.capnp";
const config :Workerd.Config = (
  sockets = [(name = "http", address = "127.0.0.1:0", http = (), service = "main")],
  services = [
    (name = "main", worker = (
      modules = [(name = "worker", esModule = embed "worker.js")],
      compatibilityDate = "2026-01-01",
    )),
    (name = "internet", network = (
      allow = ["local"],
      tlsOptions = (trustedCertificates = [embed "trusted.pem"]),
    )),
  ],
);`;

/** Bundles the entry, serves it on workerd until the test ends, and returns its URL. */
export async function startWorker(entry) {
  const entryPoints = [path.join(__dirname, entry)];
  buildSync({ entryPoints, bundle: true, format: 'esm', outfile: inScratch('worker.js') });
  writeFileSync(inScratch('config.capnp'), WORKERD_CONFIG);

  const args = ['serve', inScratch('config.capnp'), '--control-fd=3'];
  const stdio = ['ignore', 'ignore', 'pipe', 'pipe'];
  const worker = spawn(installed('.bin/workerd'), args, { env, stdio });
  workers.push(worker);
  let log = '';
  worker.stderr.on('data', (chunk) => (log += chunk));
  const [listening] = await Promise.race([
    once(worker.stdio[3], 'data'),
    once(worker, 'close').then(() => Promise.reject(new Error(`workerd exited: ${log}`))),
  ]);
  return `http://127.0.0.1:${JSON.parse(listening).port}`;
}

/** Runs the calls in one request to a new Worker. */
export async function onWorkerd(calls) {
  const url = await startWorker('worker.js');
  return (await fetch(url, { method: 'POST', body: JSON.stringify(calls) })).json();
}
