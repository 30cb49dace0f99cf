// Makes POSTs through a queue, a circuit and short deadlines, and prints which claim to be unsent.
import axios from 'axios';
import { concurrencyLimit, installRetry, servicePolicy } from 'axios-retry-policy';
import { chance, runCalls } from '../support/tools.js';

const CALLS_AT_ONCE = 60;

const { baseURL, calls, seed } = JSON.parse(process.argv[2]);
const api = axios.create({ baseURL, proxy: false });
installRetry(api, servicePolicy({ wait: 20, plugins: [concurrencyLimit({ max: 30 })] }));

const endings = [];
await runCalls(calls, CALLS_AT_ONCE, async (id) => {
  const deadline = chance(seed, id) < 0.2 ? 10 : 300;
  endings[id] = await api.post(`/${id}`, {}, { retry: { deadline } }).then(
    () => 'answered',
    (error) => (error.config.retryState.unsent ? 'unsent' : 'unknown'),
  );
});
console.log(JSON.stringify(endings));
