import axios from 'axios';
import { BASE_URL, install } from '../../support/helpers.js';

export const byTenant = ({ config }) => config.params.tenant;

/**
 * A client on a virtual clock. `reply(attempt, clock, config)` gives a status or `[status, headers]`, and
 * `sent` lists each attempt's params with the time at which it left.
 */
export function simulate(policy, reply: (attempt, clock, config) => unknown = () => 200) {
  const sent = [];
  const adapter = async (config) => {
    const attempt = { at: clock.now(), ...config.params };
    sent.push(attempt);
    const [status, headers = {}] = [await reply(attempt, clock, config)].flat();
    const response = { status, headers, config, data: '' };
    if (status < 400) return response;
    throw new axios.AxiosError(`status ${status}`, 'ERR_BAD_RESPONSE', config, {}, response);
  };
  const api = axios.create({ baseURL: BASE_URL, adapter });
  const { clock } = install(api, policy);
  const get = (params = {}, retry = {}, more = {}) => api.get('/', { params, retry, ...more });
  return { api, get, sent, clock, sentAt: () => sent.map(({ at }) => at) };
}

/** A reply that takes `ms` of virtual time. */
export const after =
  (ms, status = 200) =>
  (_, clock) =>
    clock.sleep(ms).then(() => status);

/** The least time between two neighbours in a list of attempts. */
export const shortestGap = (attempts) =>
  Math.min(...attempts.slice(1).map(({ at }, index) => at - attempts[index].at));

/** Puts real timers, such as those of `hedge`, on a virtual clock. Returns those still running. */
export function moveTimersTo(clock) {
  const running = new Set();
  jest.spyOn(performance, 'now').mockImplementation(clock.now);
  jest.spyOn(globalThis, 'setTimeout').mockImplementation((fire, ms) => {
    const timer = new AbortController();
    running.add(timer);
    clock.sleep(ms, timer.signal).then(
      () => running.delete(timer) && fire(),
      () => {},
    );
    return timer;
  });
  jest.spyOn(globalThis, 'clearTimeout').mockImplementation((timer) => {
    if (running.delete(timer)) timer.abort();
  });
  return running;
}
