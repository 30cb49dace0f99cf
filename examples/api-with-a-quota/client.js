// A client of a language model's API. It needs API_URL.
import { text } from 'node:stream/consumers';
import axios from 'axios';
import {
  adaptiveRateLimit,
  batchPolicy,
  concurrencyLimit,
  installRetry,
  retryCall,
} from 'axios-retry-policy';
import { download } from 'axios-retry-policy/download';

export const api = axios.create({ baseURL: process.env.API_URL });

installRetry(
  api,
  batchPolicy({
    allowedMethods: 'all',
    attemptTimeout: 120_000,
    retryIf: ({ response }) => ({ true: true, false: false })[response?.headers['x-should-retry']],
    plugins: [adaptiveRateLimit()],
  }),
);

export const ask = async (prompt) => (await api.post('/answers', { prompt })).data;

const streamPolicy = {
  retries: 2,
  // An error with a reason has had its retries.
  retryIf: ({ error }) => !error.config?.retryState?.reason,
  // An unread error page would hold its connection.
  onGiveUp: ({ error }) => error.response?.data.destroy(),
  plugins: [concurrencyLimit({ max: 5 })],
};

export const askForStream = (prompt) =>
  retryCall(async () => {
    const request = { method: 'post', data: { prompt, stream: true } };
    const { data } = await download(api, '/answers', request);
    return text(data);
  }, streamPolicy);
