// The part to copy into an app. Everything in demo/ only shows it at work.
import { QueryClient } from '@tanstack/query-core';
import axios from 'axios';
import { browserPolicy, installRetry, tokenRefresh } from 'axios-retry-policy';
import { goToLogin, spinner, store } from './demo/shell.js';

export const api = axios.create({ baseURL: '/api' });

async function refresh() {
  const { refreshToken } = store;
  const { data } = await api.post('/token', { refreshToken }, { retry: false });
  store.token = data.token;
  return `Bearer ${data.token}`;
}

installRetry(api, browserPolicy({ plugins: [tokenRefresh({ refresh })] }));

// Ordinary interceptors. Each runs once for a call, however many attempts it takes.
api.interceptors.request.use((config) => {
  spinner.start();
  config.headers.Authorization = `Bearer ${store.token}`;
  return config;
});
api.interceptors.response.use(
  (response) => {
    spinner.stop();
    return response;
  },
  (error) => {
    spinner.stop();
    if (error.response?.status === 401) goToLogin();
    throw error;
  },
);

// TanStack Query would repeat each failed call three times, retries and all.
export const queryClient = new QueryClient({ defaultOptions: { queries: { retry: false } } });
