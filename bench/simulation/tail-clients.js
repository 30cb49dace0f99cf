// The clients whose latency is compared. Each gives its instance, and a count of its copies.
import axios from 'axios';
import axiosRetry, { isNetworkOrIdempotentRequestError } from 'axios-retry';
import { hedge, installRetry, servicePolicy } from 'axios-retry-policy';

export const TAIL_CLIENTS = {
  '`hedge()`'(defaults) {
    const api = axios.create(defaults);
    const plugin = hedge();
    installRetry(api, servicePolicy({ plugins: [plugin] }));
    return { api, countCopies: () => plugin.stats().sent };
  },

  'axios-retry'(defaults) {
    const api = axios.create({ ...defaults, timeout: 2000 });
    axiosRetry(api, {
      // Without this, the first timeout leaves no time for a retry.
      shouldResetTimeout: true,
      retryCondition: (error) =>
        error.code === 'ECONNABORTED' || isNetworkOrIdempotentRequestError(error),
    });
    return { api, countCopies: () => 0 };
  },
};
