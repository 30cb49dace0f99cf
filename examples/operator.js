// What an operator can change through variables, with no new release of a service.
import axios from 'axios';
import { installRetry } from 'axios-retry-policy';
import { companyPolicy } from './company-preset/preset.js';
import { reply, startServer } from './support/server.js';

// A request that has its own `retries` keeps them.
const noRetriesByDefault = { ACME_RETRY_RETRIES: '0' };

// An empty budget stops those too. A poll, or a 429 that names its wait, is still retried.
const emptyBudget = { ACME_RETRY_PLUGINS: '{"retryBudget": {"reserve": 0, "ratio": 0}}' };

// Plugins add up, so drop the preset's breaker, or it still opens first.
const looserBreaker = {
  ACME_RETRY_WITHOUT_PLUGINS: 'circuitBreaker',
  ACME_RETRY_PLUGINS: '{"circuitBreaker": {"minimumAttempts": 100}}',
};

let requests = 0;
const baseURL = await startServer((request, response) => {
  requests += 1;
  reply(response, 503);
});

async function countRequests(env, retry) {
  const api = axios.create({ baseURL, proxy: false });
  installRetry(api, companyPolicy('orders', {}, env));
  requests = 0;
  await api.get('/stock', { retry }).catch(() => {});
  return requests;
}

const settings = { noVariables: {}, noRetriesByDefault, emptyBudget, looserBreaker };
for (const [name, env] of Object.entries(settings)) {
  const plain = await countRequests(env);
  const insistent = await countRequests(env, { retries: 29, wait: 0 });
  console.log(`${name}: a plain call sent ${plain}, and one with 29 retries sent ${insistent}\n`);
}
