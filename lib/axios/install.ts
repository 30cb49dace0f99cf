import { emptyStats } from '../core/call.js';
import { check } from '../core/check.js';
import { field, hasMethod } from '../core/values.js';
import { installedPolicy } from './request-policy.js';
import { RequestWork } from './request-work.js';
import { holdSeam, registeredIn, type ChainBuilder, type Instance } from './seam.js';
import type { RetryHandle, RetryPolicy } from './types.js';

/**
 * Makes an axios instance retry. By default: 3 retries of idempotent methods after transient
 * failures, with exponential waits from 300 ms, or as long as `Retry-After` asks.
 * A second install on the same instance replaces the first.
 *
 * @throws TypeError if the policy has a bad value or an unknown option.
 */
export function installRetry(instance: Instance, policy: RetryPolicy = {}): RetryHandle {
  check('instance', instance, [
    (value) => hasMethod(value, 'request') && !!field(value, 'interceptors'),
    'an axios instance',
  ]);
  let installed = installedPolicy(policy);
  const stats = emptyStats();

  // This interceptor marks our place. In each chain, one bound to that call stands in for it.
  const marker = (error: unknown) => Promise.reject(error);
  const responses = instance.interceptors.response;
  const id = responses.use(undefined, marker);

  const build: ChainBuilder = (config, registered) => {
    const place = registered.response.findIndex(({ rejected }) => rejected === marker);
    if (place < 0) return registered;
    try {
      return new RequestWork(instance, installed, stats, config).firstChain(registered, place);
    } catch (error) {
      // Thrown from here, a bad `retry` option would be no rejection in axios 0.27.
      return { request: [{ fulfilled: () => Promise.reject(error) }], response: [] };
    }
  };

  const seam = holdSeam(instance);
  const uninstall = () => {
    if (seam.owner?.build !== build) return;
    seam.owner = undefined;
    // After `clear()`, older axios gives our id to someone else.
    if (registeredIn(responses).some(({ rejected }) => rejected === marker)) responses.eject(id);
    seam.release();
  };
  seam.owner?.uninstall();
  seam.owner = { build, uninstall };

  return {
    uninstall,
    update(next) {
      installed = installedPolicy(next);
    },
    stats: () => ({ ...stats }),
  };
}

/** Whether `installRetry`, from any copy of this package, is in force on the instance. */
export const isInstalled = (instance: Instance): boolean =>
  !!field(field(instance.interceptors.request, Symbol.for('axios-retry-policy.seam')), 'owner');
