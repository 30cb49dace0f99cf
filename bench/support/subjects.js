import axios from 'axios';
import axiosRetry, { retryAfter } from 'axios-retry';
import { installRetry } from 'axios-retry-policy';
import { installRetry as installLite } from 'axios-retry-policy/lite';
import { attach } from 'retry-axios';

export const OURS = 'axios-retry-policy';
export const LITE = 'axios-retry-policy/lite';
export const PLUGINS = [OURS, 'axios-retry', 'retry-axios'];
export const WITH_LITE = [OURS, LITE, ...PLUGINS.slice(1)];

/** What cpu-case.js can run, by the heading of its column. */
export const CPU_SUBJECTS = {
  'Bare axios': { subject: 'bare' },
  'Main entry': { subject: OURS },
  'With `servicePolicy()`': { subject: OURS, isService: true },
  Lite: { subject: LITE },
  'axios-retry': { subject: 'axios-retry' },
  'retry-axios': { subject: 'retry-axios' },
};

// Each gets the same count and fixed wait, and otherwise keeps its defaults.
const INSTALLERS = {
  bare: () => {},
  [OURS]: installRetry,
  [LITE]: installLite,
  'axios-retry': (api, { retries, wait }) =>
    axiosRetry(api, {
      retries,
      retryDelay: (_, error) => Math.max(wait, retryAfter(error)),
    }),
  'retry-axios': (api, { retries, wait }) => {
    api.defaults.raxConfig = { retry: retries, retryDelay: wait, backoffType: 'static' };
    attach(api);
  },
};

/** An instance with the subject installed. Only ours reads more of `policy` than count and wait. */
export function client(subject, defaults, policy = {}) {
  const api = axios.create({ proxy: false, ...defaults });
  INSTALLERS[subject](api, { retries: 3, wait: 0, ...policy });
  return api;
}

/** Defaults for an adapter that does no I/O and answers with `statusOf(config)`. */
export const withoutIo = (statusOf = () => 200) => ({
  baseURL: 'http://127.0.0.1:9',
  async adapter(config) {
    const response = { status: statusOf(config), headers: {}, data: '{"ok":true}', config };
    if (response.status === 200) return response;
    const message = `Request failed with status code ${response.status}`;
    throw new axios.AxiosError(message, 'ERR_BAD_RESPONSE', config, {}, response);
  },
});
