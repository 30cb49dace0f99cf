import axios from 'axios';
import MockAdapter from 'axios-mock-adapter';
import { installRetry } from '../../lib/index.js';
import { virtualClock } from '../../lib/testing/index.js';

export const isLatestAxios = !/^(0|1\.6)\./.test(axios.VERSION);
export const adapters = isLatestAxios ? ['http', 'fetch'] : ['http'];
/** axios 0.27 takes no adapter by name. */
export const using = (adapter) => (adapter === 'http' ? {} : { adapter });

export const BASE_URL = 'http://127.0.0.1:9';

/** Installs on a virtual clock, with a fixed wait unless the policy says otherwise. */
export function install(api, policy = {}) {
  const clock = virtualClock();
  return { ...installRetry(api, { clock, wait: 100, ...policy }), clock };
}

/** A mocked instance that answers with the replies in order and repeats the last. */
export function mocked(replies, defaults = {}) {
  const api = axios.create({ baseURL: BASE_URL, ...defaults });
  const sent = [];
  new MockAdapter(api).onAny().reply((config) => {
    const reply = replies[Math.min(sent.push(config), replies.length) - 1];
    if (typeof reply === 'function') return reply(config);
    const [status, headers = {}, data = { status }] = [reply].flat();
    return [status, data, headers];
  });
  // axios-mock-adapter cannot read the headers of bare axios 0.35, which have no prototype.
  const { adapter } = api.defaults;
  if (axios.VERSION.startsWith('0.35')) {
    api.defaults.adapter = (config) =>
      adapter(Object.assign(config, { headers: { ...config.headers } }));
  }
  return { api, sent };
}

/** The rejection of a promise that must reject. */
export const failure = (promise) =>
  promise.then(
    (value) => Promise.reject(new Error(`resolved with ${value?.status ?? value}`)),
    (error) => error,
  );

export const reasonOf = async (promise) => (await failure(promise)).config.retryState.reason;

export const times = (count, call) =>
  Promise.allSettled(Array.from({ length: count }, (_, index) => call(index)));

/** Like `times`, but gives the values, and rejects if any call does. */
export const each = (count, make) =>
  Promise.all(Array.from({ length: count }, (_, index) => make(index)));

export const never = () => new Promise(() => {});

export function deferred() {
  let resolve;
  const promise = new Promise((settle) => (resolve = settle));
  return { promise, resolve };
}

export const nextTurn = () => new Promise((resolve) => setImmediate(resolve));

/** Waits for a condition that real I/O will bring about. */
export async function until(condition) {
  for (let tries = 0; !(await condition()); tries++) {
    if (tries > 1500) throw new Error(`never true: ${condition}`);
    await new Promise((resolve) => setTimeout(resolve, 10));
  }
}

/** A spinner: a request and a response interceptor that must stay in step. */
export function addSpinner(api) {
  const spinner = { started: 0, stopped: 0 };
  api.interceptors.request.use((config) => (spinner.started++, config));
  api.interceptors.response.use(
    (response) => (spinner.stopped++, response),
    (error) => (spinner.stopped++, Promise.reject(error)),
  );
  return spinner;
}
