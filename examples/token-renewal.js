// Many calls, POSTs among them, meet a 401 together, and the token is renewed once.
import axios from 'axios';
import { installRetry, tokenRefresh } from 'axios-retry-policy';
import { reply, startServer } from './support/server.js';

let renewals = 0;
const baseURL = await startServer(({ url, headers }, response) => {
  if (url === '/token') reply(response, 200, { token: `token-${++renewals}` });
  else reply(response, headers.authorization === `Bearer token-${renewals}` ? 200 : 401);
});

const api = axios.create({ baseURL, proxy: false });
const { common } = api.defaults.headers;
common.Authorization = 'Bearer expired';

async function refresh() {
  const { data } = await api.post('/token', {}, { retry: false });
  common.Authorization = `Bearer ${data.token}`;
  return common.Authorization;
}

installRetry(api, { plugins: [tokenRefresh({ refresh })] });

const responses = await Promise.all(
  Array.from({ length: 20 }, (_, id) =>
    id % 2 ? api.get(`/orders/${id}`) : api.post('/orders', { id }),
  ),
);
console.log(`${responses.length} calls succeeded after ${renewals} renewal`);
