// One download in a process of its own. Prints its result as JSON.
import { setTimeout as sleep } from 'node:timers/promises';
import axios from 'axios';
import { installRetry } from 'axios-retry-policy';
import { download } from 'axios-retry-policy/download';
import { isAt } from './generated-file.js';

const { client, adapter, url, size, reader } = JSON.parse(process.argv[2]);
const api = axios.create({ adapter, proxy: false });
// Importing undici would replace the dispatcher behind Node's own fetch.
const undici = client === 'undici' && (await import('undici'));

const OPENERS = {
  bare: async (from) => (await api.get(from, { responseType: 'stream' })).data,
  download: async (from) => (installRetry(api), (await download(api, from)).data),
  async undici(from) {
    const dispatcher = new undici.RetryAgent(new undici.Agent(), { maxRetries: 20, minTimeout: 1 });
    return (await undici.request(from, { dispatcher })).body;
  },
};

function heldBytes() {
  // Buffers are freed one collection after the objects that hold them.
  globalThis.gc();
  globalThis.gc();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

const result = { received: 0, isRight: true, held: [] };
const READERS = {
  fast() {},
  checking: (chunk) => void (result.isRight &&= isAt(result.received, chunk)),
  async slow() {
    if (result.received >= (result.held.length * size) / 10) result.held.push(heldBytes());
    await sleep(1);
  },
};

// Taken before the request, as a client that reads far ahead would hold the most at the start.
if (reader === 'slow') result.held.push(heldBytes());
const started = performance.now();
function report() {
  console.log(JSON.stringify({ ...result, ms: performance.now() - started }));
  process.exit();
}
// Reached only if the stream neither ends nor fails, and nothing is left to wait for.
process.on('beforeExit', () => ((result.hangs = true), report()));

try {
  for await (const chunk of await OPENERS[client](url)) {
    const pending = READERS[reader](chunk);
    if (pending) await pending;
    result.received += chunk.length;
  }
} catch (error) {
  result.error = error.code ?? error.message;
}
report();
