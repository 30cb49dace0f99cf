// Sends 60 records to an API that allows 50 requests a second, and goes on past those that fail.
import axios from 'axios';
import {
  batchPolicy,
  concurrencyLimit,
  installRetry,
  logRetries,
  rateLimit,
} from 'axios-retry-policy';
import { startLimitedServer } from './support/limited-server.js';

const { baseURL, counts } = await startLimitedServer();
const records = Array.from({ length: 60 }, (_, id) => ({ id, name: id === 13 ? '' : `No. ${id}` }));

const api = axios.create({ baseURL, proxy: false });
installRetry(
  api,
  batchPolicy({
    attemptTimeout: 30_000,
    plugins: [rateLimit({ perSecond: 40 }), concurrencyLimit({ max: 5 }), logRetries(console)],
  }),
);

const shutdown = new AbortController();
process.once('SIGINT', () => shutdown.abort());

async function save(record) {
  try {
    await api.put(`/records/${record.id}`, record, { signal: shutdown.signal });
  } catch (error) {
    process.exitCode = 1;
    if (axios.isCancel(error)) return;
    console.log(`${record.id} failed: ${error.message} (${error.config?.retryState?.reason})`);
  }
}
await Promise.all(records.map(save));

console.log(`the server saved ${counts.saved} records, and answered 429 to ${counts.throttled}`);
