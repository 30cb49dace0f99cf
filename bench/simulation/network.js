// What lies between a client and a server. A server is a function from a URL to the promise of a
// status. It is never told that its client has left.
import axios from 'axios';

const { AxiosError, CanceledError } = axios;

export const after = (ms, status) => new Promise((resolve) => setTimeout(resolve, ms, status));
export const never = () => new Promise(() => {});

/** Instance defaults that reach `server` without I/O. They obey `timeout` and `signal`. */
export const connectTo = (server) => ({
  baseURL: 'http://127.0.0.1:9',
  proxy: false,
  adapter(config) {
    const { url, timeout, signal } = config;
    let timer, cancel;
    return new Promise((resolve, reject) => {
      const fail = (message, code, response) =>
        reject(new AxiosError(message, code, config, {}, response));
      cancel = () => reject(new CanceledError(undefined, config));
      signal?.addEventListener('abort', cancel);
      if (timeout) {
        timer = setTimeout(fail, timeout, `timeout of ${timeout}ms exceeded`, 'ECONNABORTED');
      }
      server(url).then((status) => {
        const response = { status, headers: {}, data: '', config };
        if (status === 200) resolve(response);
        else fail(`Request failed with status code ${status}`, 'ERR_BAD_RESPONSE', response);
      });
    }).finally(() => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', cancel);
    });
  },
});

/** A gateway that answers 504 if `server` takes longer than `timeout`. */
export const behindGateway = (server, timeout) => (url) =>
  Promise.race([server(url), after(timeout, 504)]);

/** A service that answers by making `call`, and with 502 if that fails. */
export const serviceThatCalls = (call) => (url) =>
  call(url).then(
    () => 200,
    () => 502,
  );

/** Loses a share of the requests, and refuses another share with 503, before they reach `server`. */
export const withStrayFaults =
  (server, random, { hangRate = 0, failureRate = 0 }) =>
  (url) => {
    const roll = random();
    if (roll < hangRate) return never();
    return roll < hangRate + failureRate ? after(1, 503) : server(url);
  };
