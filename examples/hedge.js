// One request in a hundred hangs. hedge() answers those calls with a copy.
import axios from 'axios';
import { hedge, installRetry } from 'axios-retry-policy';
import { chosenPreset } from './support/presets.js';
import { reply, startServer } from './support/server.js';

let requests = 0;
const baseURL = await startServer((_, response) => {
  if (++requests % 100 !== 0) reply(response, 200);
});

const api = axios.create({ baseURL, proxy: false });
const hedging = hedge();
installRetry(api, chosenPreset({ attemptTimeout: 5000, plugins: [hedging] }));

let slowest = 0;
async function readProducts() {
  for (let id = 0; id < 100; id++) {
    const { config } = await api.get(`/products/${id}`);
    slowest = Math.max(slowest, config.retryState.elapsed);
  }
}
await Promise.all([readProducts(), readProducts(), readProducts()]);

const { sent, won } = hedging.stats();
console.log(`300 calls were answered, the slowest in ${Math.round(slowest)} ms`);
console.log(`${sent} copies were sent, and ${won} won`);
