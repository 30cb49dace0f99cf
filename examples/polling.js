// Polls twenty jobs until each is done, for at most ten seconds.
import axios from 'axios';
import { installRetry, linear } from 'axios-retry-policy';
import { chosenPreset } from './support/presets.js';
import { reply, startServer } from './support/server.js';

const polls = new Map();
const baseURL = await startServer(({ url }, response) => {
  polls.set(url, (polls.get(url) ?? 0) + 1);
  reply(response, 200, { state: polls.get(url) < 10 ? 'running' : 'done' });
});

const api = axios.create({ baseURL, proxy: false });
installRetry(api, chosenPreset());

const untilDone = {
  retryIfResult: (response) => response.data.state !== 'done',
  retries: Infinity,
  wait: linear({ initial: 2 }),
  deadline: 10_000,
};
const jobs = await Promise.all(
  Array.from({ length: 20 }, (_, id) => api.get(`/jobs/${id}`, { retry: untilDone })),
);
// When time runs out, the last response resolves, so check it.
const done = jobs.filter(({ data }) => data.state === 'done');
console.log(
  `${done.length} of 20 jobs are done, after ${jobs[0].config.retryState.attempt} polls each`,
);
