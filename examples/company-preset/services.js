// Two services share a preset. Their overrides cannot drop the company's observer.
import axios from 'axios';
import { installRetry } from 'axios-retry-policy';
import { startFlakyServer } from '../support/server.js';
import { companyPolicy } from './preset.js';

const baseURL = await startFlakyServer(2);

const billing = axios.create({ baseURL, proxy: false });
installRetry(billing, companyPolicy('billing', { idempotencyKey: true }));

const search = axios.create({ baseURL, proxy: false });
installRetry(
  search,
  companyPolicy('search', { retries: 1, onGiveUp: () => console.log('search shows no results') }),
);

const { config } = await billing.post('/invoices', { amount: 5 });
console.log(`billing succeeded on attempt ${config.retryState.attempt}`);
await search.get('/products').catch(() => {});
