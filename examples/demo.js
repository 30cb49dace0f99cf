// Sends real requests to a flaky loopback server and prints what happens.
import { buffer } from 'node:stream/consumers';
import axios from 'axios';
import { installRetry } from 'axios-retry-policy';
import { download } from 'axios-retry-policy/download';
import { startFileServer } from './support/file-server.js';
import { reply, startServer } from './support/server.js';

const started = performance.now();
const log = (text) =>
  console.log(`${((performance.now() - started) / 1000).toFixed(2).padStart(6)}s  ${text}`);

const faults = {
  '/report': [503, 503],
  '/search': [429],
  '/profile': ['drop'],
  '/payments': [503],
};

const baseURL = await startServer(({ method, url, socket }, response) => {
  const fault = faults[url].shift() ?? 200;
  const answer = { drop: 'drops the connection', 429: '429, Retry-After: 1' }[fault] ?? fault;
  log(`server  ${method} ${url} -> ${answer}`);
  if (fault === 'drop') socket.destroy();
  else reply(response, fault, {}, fault === 429 ? { 'retry-after': '1' } : {});
});

const api = axios.create({ baseURL, proxy: false });
installRetry(api);

async function show(title, send) {
  console.log(`\n${title}`);
  try {
    const { status, config } = await send();
    const { attempt, waited } = config.retryState;
    log(`client  got ${status} on attempt ${attempt}, after waiting ${Math.round(waited)} ms`);
  } catch ({ response, config }) {
    const { attempt, reason } = config.retryState;
    log(`client  got ${response.status} on attempt ${attempt} and stopped: ${reason}`);
  }
}

console.log('installRetry(api), with no options');
await show('A 503 is recovered', () => api.get('/report'));
await show('A 429 is waited out', () => api.get('/search'));
await show('A dropped connection is retried', () => api.get('/profile'));
await show('A POST is left alone: the server may have acted on it', () =>
  api.post('/payments', { amount: 5 }),
);

console.log('\nA download goes on where its connection broke');
const file = Buffer.alloc(300_000, 'backup');
const fileURL = await startFileServer(file, 120_000, (start, end) =>
  log(`server  GET /backup from byte ${start} -> ${end < file.length ? 'breaks off' : 'the rest'}`),
);
const bytes = await buffer((await download(api, `${fileURL}/backup`)).data);
log(
  `client  got ${bytes.length} bytes, ${bytes.equals(file) ? 'all' : 'not all'} as they should be`,
);
