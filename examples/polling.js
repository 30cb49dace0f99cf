// Polls a job until it is done, for at most ten seconds.
import axios from 'axios';
import { installRetry, linear } from 'axios-retry-policy';
import { reply, startServer } from './support/server.js';

const states = ['queued', 'running', 'running', 'done'];
const baseURL = await startServer((_, response) => reply(response, 200, { state: states.shift() }));

const api = axios.create({ baseURL, proxy: false });
installRetry(api);

const { data, config } = await api.get('/jobs/7', {
  retry: {
    retryIfResult: (response) => response.data.state !== 'done',
    retries: Infinity,
    wait: linear({ initial: 20 }),
    deadline: 10_000,
  },
});
console.log(`job is ${data.state} after ${config.retryState.attempt} polls`);
