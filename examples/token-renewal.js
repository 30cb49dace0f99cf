// Many calls, POSTs among them, meet a 401 together, and the token is renewed once.
import axios from 'axios';
import { installRetry } from 'axios-retry-policy';
import { reply, startServer } from './support/server.js';

let renewals = 0;
const baseURL = await startServer(({ url, headers }, response) => {
  if (url === '/token') reply(response, 200, { token: `token-${++renewals}` });
  else reply(response, headers.authorization === `Bearer token-${renewals}` ? 200 : 401);
});

const api = axios.create({ baseURL, proxy: false });
const { common } = api.defaults.headers;
common.Authorization = 'Bearer expired';

let renewal;
async function renew() {
  // A retry after a 401 here would wait for this same renewal.
  const { data } = await api.post('/token', {}, { retry: false });
  common.Authorization = `Bearer ${data.token}`;
}

installRetry(api, {
  wait: 10,
  // This server checks the token before it acts, so a POST that got a 401 is safe to repeat.
  retryRefused: [401],
  retryIf: ({ response, attempt }) => (response?.status === 401 ? attempt === 1 : undefined),
  async beforeRetry({ response }) {
    // A call that was refused with an older token only needs to be sent again.
    if (response?.status !== 401 || response.config.headers.Authorization !== common.Authorization)
      return;
    await (renewal ??= renew().finally(() => (renewal = undefined)));
  },
});

const responses = await Promise.all(
  Array.from({ length: 20 }, (_, id) =>
    id % 2 ? api.get(`/orders/${id}`) : api.post('/orders', { id }),
  ),
);
console.log(`${responses.length} calls succeeded after ${renewals} renewal`);
