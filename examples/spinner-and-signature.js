// A spinner must run once for each call, and a signature must be new for each attempt.
import { createHmac, randomUUID } from 'node:crypto';
import { text } from 'node:stream/consumers';
import axios from 'axios';
import { installRetry } from 'axios-retry-policy';
import { reply, startServer } from './support/server.js';

const secret = randomUUID();
const sign = (nonce, body) => createHmac('sha256', secret).update(`${nonce}.${body}`).digest('hex');

// The server refuses a nonce that it has seen before, and is down for two requests.
const nonces = new Set();
const baseURL = await startServer(async (request, response) => {
  const { 'x-nonce': nonce, 'x-signature': signature } = request.headers;
  if (nonces.has(nonce) || signature !== sign(nonce, await text(request)))
    return reply(response, 401);
  console.log('server accepted a new signature');
  reply(response, nonces.add(nonce).size < 3 ? 503 : 200);
});

const api = axios.create({ baseURL, proxy: false });
api.interceptors.request.use((config) => {
  console.log('spinner on');
  return config;
});
api.interceptors.response.use(
  (response) => {
    console.log('spinner off');
    return response;
  },
  (error) => {
    console.log('spinner off');
    throw error;
  },
);

installRetry(api, {
  wait: 10,
  interceptors: 'once',
  // `config.data` is the JSON text by now, which is what the server will check.
  beforeSend(config) {
    const nonce = randomUUID();
    config.headers['X-Nonce'] = nonce;
    config.headers['X-Signature'] = sign(nonce, config.data);
  },
});

const { status } = await api.put('/profile', { theme: 'dark' });
console.log(`call ended with ${status}`);
