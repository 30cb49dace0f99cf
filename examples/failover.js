// Asks a standby when the first server fails. A fallback also answers while the circuit is open, so
// the dead server is spared and no call is lost.
import axios from 'axios';
import { installRetry } from 'axios-retry-policy';
import { chosenPreset } from './support/presets.js';
import { reply, startServer } from './support/server.js';

const firstURL = await startServer(({ socket }) => socket.destroy());
const standbyURL = await startServer((_, response) => reply(response, 200, { from: 'standby' }));

const api = axios.create({ baseURL: firstURL, proxy: false });
const standby = axios.create({ baseURL: standbyURL, proxy: false });

installRetry(
  api,
  chosenPreset({
    retries: 0,
    attemptTimeout: 2000,
    fallback: ({ config }) => standby.request({ ...config, baseURL: standbyURL }),
  }),
);

let served = 0;
for (let id = 0; id < 200; id++) {
  const { data } = await api.get(`/products/${id}`);
  if (data.from === 'standby') served += 1;
}
console.log(`${served} of 200 calls were answered by the standby`);
