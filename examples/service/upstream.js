// The part to copy into a service: its client for the server that it depends on.
import axios from 'axios';
import { concurrencyLimit, installRetry, logRetries, servicePolicy } from 'axios-retry-policy';

export const api = axios.create({
  baseURL: process.env.UPSTREAM_URL,
  headers: { Authorization: `Bearer ${process.env.UPSTREAM_TOKEN}` },
});

export const retries = installRetry(
  api,
  servicePolicy({
    attemptTimeout: 2000,
    plugins: [concurrencyLimit({ max: 10 }), logRetries(console)],
  }),
);

export const getProduct = (id) => api.get(`/products/${id}`);

export const placeOrder = (id) => api.post(`/orders/${id}`, {}, { retry: { deadline: 1000 } });

export const getReport = () =>
  api.get('/report', { retry: { deadline: Infinity, attemptTimeout: 300_000 } });

/** The error itself holds the request, and so the token. These fields are safe to log. */
export const summarize = (error) => ({
  message: error.message,
  code: error.code,
  status: error.response?.status,
  reason: error.config?.retryState?.reason,
  unsent: error.config?.retryState?.unsent,
});
