// The clients that the fleet compares. Each makes the axios instance of one process.
import axios from 'axios';
import axiosRetry from 'axios-retry';
import { browserPolicy, installRetry, servicePolicy } from 'axios-retry-policy';

const withAxiosTimeout = (install) => (defaults, timeout) => {
  const api = axios.create({ ...defaults, timeout });
  install(api);
  return api;
};

export const FLEET_CLIENTS = {
  'No retries': withAxiosTimeout(() => {}),
  // Its defaults retry a 5xx and no timeout.
  'axios-retry': withAxiosTimeout((api) => axiosRetry(api)),
  'Plain install': withAxiosTimeout((api) => installRetry(api)),
  'servicePolicy()': (defaults, attemptTimeout) => {
    const api = axios.create(defaults);
    installRetry(api, servicePolicy({ attemptTimeout }));
    return api;
  },
  'browserPolicy()': withAxiosTimeout((api) => installRetry(api, browserPolicy())),
};
