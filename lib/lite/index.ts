// A small entry for browser apps. It does what the main entry does under `interceptors: 'once'`, by
// another route: a request interceptor wraps the request's adapter in a loop.
import axios from 'axios';
import { replaceInstall } from '../axios/current-install.js';
import { sendWithRetries } from './call.js';
import { refuse } from './refuse.js';
import { DEFAULT_POLICY, addLayer, policyForRequest } from './policy.js';
import { defaultHeaders } from './request.js';
import type { Config, Instance, RetryHandle, RetryPolicy } from './types.js';

export type { RetryContext, RetryHandle, RetryPolicy, RetryState, WaitStrategy } from './types.js';

/**
 * Makes an axios instance retry. By default: 3 retries of idempotent methods after transient
 * failures, with exponential waits from 300 ms, or as long as `Retry-After` asks. Interceptors run
 * once for each call. A second install on the same instance, of either entry, replaces the first.
 *
 * @throws TypeError if the policy has a bad value, or an option that only the main entry has.
 */
export function installRetry(instance: Instance, policy: RetryPolicy = {}): RetryHandle {
  const { request, response } =
    (instance as Partial<Instance> | undefined)?.interceptors ??
    refuse('instance must be an axios instance');
  // These releases name their adapters, but have no `getAdapter` to look a name up.
  if (/^1\.[2-4]\./.test(axios.VERSION)) refuse('lite needs axios 1.5');
  const installed = addLayer(DEFAULT_POLICY, policy, 'policy');

  const wrapAdapter = (config: Config) => {
    // A config that was kept before it was sent, as by an offline queue, comes back with a
    // wrapper. That holds the real adapter, so wrappers never nest.
    const adapter =
      (config.adapter as { wrapped?: Config['adapter'] } | undefined)?.wrapped ??
      config.adapter ??
      axios.defaults.adapter;
    const headersAtStart = defaultHeaders(instance, config);
    const wrapper = async (final: Config) => {
      final.adapter = adapter;
      return sendWithRetries(
        instance,
        final,
        policyForRequest(installed, instance, final),
        headersAtStart,
      );
    };
    wrapper.wrapped = adapter;
    config.adapter = wrapper;
    return config;
  };
  const requests = request as InterceptorManager;
  const id = requests.use(wrapAdapter, undefined, { synchronous: true });
  // After `clear()`, older axios gives our id to someone else, so ours must still be there.
  const eject = () =>
    requests.forEach((one) => {
      if (one.fulfilled === wrapAdapter) requests.eject(id);
    });
  return { uninstall: replaceInstall(response, () => installed, eject) };
}

interface InterceptorManager {
  use(fulfilled: (config: Config) => Config, rejected: undefined, options: object): number;
  eject(id: number): void;
  forEach(visit: (interceptor: { fulfilled: unknown }) => void): void;
}
