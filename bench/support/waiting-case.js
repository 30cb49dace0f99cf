// One subject of waiting.js, in a process of its own. Prints the bytes that a waiting call holds.
import http from 'node:http';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { client } from './subjects.js';

const [subject, baseURL] = process.argv.slice(2);
const WARM_UP_CALLS = 1000;
const CALLS = 5000;

const api = client(
  subject,
  { baseURL, httpAgent: new http.Agent({ keepAlive: true }) },
  { wait: 100_000 },
);

// The timer of a wait says that a call has got there.
let onWait;
const realSetTimeout = setTimeout;
globalThis.setTimeout = (wake, ms, ...rest) => {
  if (ms === 100_000) onWait();
  return realSetTimeout(wake, ms, ...rest);
};

async function heapAfter(count) {
  for (let call = 0; call < count; call++) {
    await new Promise((resolve, reject) => {
      onWait = resolve;
      api.get('/').catch(reject);
    });
  }
  await nextTurn();
  globalThis.gc();
  return process.memoryUsage().heapUsed;
}

const before = await heapAfter(WARM_UP_CALLS);
console.log(((await heapAfter(CALLS)) - before) / CALLS);
process.exit();
