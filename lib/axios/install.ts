import { createPlainController } from '../core/abort-controller.js';
import { emptyStats } from '../core/call.js';
import type { CancelSource } from '../core/cancellation.js';
import { check } from '../core/check.js';
import { replaceInstall } from '../core/current-install.js';
import { rejectedWith } from '../core/settled.js';
import { field, hasMethod } from '../core/values.js';
import { hookOn, joinHook, listInterceptors } from './hook/for-each.js';
import type { Install } from './hook/types.js';
import type { Interceptor } from './interceptors/run.js';
import { leftoverOptionsWarning } from './other-libraries.js';
import { installedPolicy } from './policy.js';
import { RequestOperation } from './request-operation.js';
import { SharedState } from './shared-state.js';
import type { Instance, RetryHandle, RetryPolicy } from './types.js';

/**
 * Makes an axios instance retry. By default: 3 retries of idempotent methods after transient
 * failures, with exponential waits from 300 ms, or as long as `Retry-After` asks.
 * A second install on the same instance replaces the first.
 *
 * @throws TypeError if the policy has a bad value or an unknown option.
 */
export function installRetry(instance: Instance, policy: RetryPolicy = {}): RetryHandle {
  check('instance', instance, [
    (value) => hasMethod(field(field(value, 'interceptors'), 'response'), 'use'),
    'an axios instance',
  ]);
  const stop = createPlainController();
  const stats = emptyStats();
  let setup = { instance, policy: installedPolicy(policy), stats, stopSignal: stop.signal };
  const warnOfLeftoverOptions = leftoverOptionsWarning();

  // This interceptor never runs. It marks which of the others were added before the install.
  const marker = (error: unknown) => Promise.reject(error);
  const isMarker = ({ rejected }: Interceptor) => rejected === marker;
  const responses = instance.interceptors.response;
  const id = responses.use(undefined, marker);

  const hook = joinHook(instance);
  const install: Install = {
    stopSignal: stop.signal,
    runCall(config, access) {
      const { request, response } = access.interceptors();
      const place = response.findIndex(isMarker);
      if (place < 0) return undefined;
      warnOfLeftoverOptions(config);
      const earlier = response.slice(0, place);
      const later = response.slice(place + 1);
      try {
        const shared = new SharedState(setup, access, config, later);
        return new RequestOperation(shared, config, { request, earlier, later }).run();
      } catch (error) {
        // A bad `retry` option must be a rejection, which in axios 0.27 a throw would not be.
        return Promise.resolve(rejectedWith(error));
      }
    },
    uninstall() {
      if (hook.install !== install) return;
      hook.install = undefined;
      // After `clear()`, older axios gives our id to someone else.
      if (listInterceptors(responses as object).some(isMarker)) responses.eject(id);
      hook.leave();
    },
  };
  const uninstall = replaceInstall(responses, () => install.uninstall());
  // Another version of this package may have installed through the hook alone.
  hook.install?.uninstall();
  hook.install = install;

  return {
    uninstall,
    update(next) {
      setup = { ...setup, policy: installedPolicy(next) };
    },
    stop: () => stop.abort(),
    stats: () => ({ ...stats }),
  };
}

/** Whether `installRetry`, from any copy of this package, is in force on the instance. */
export const isInstalled = (instance: Instance): boolean => !!hookOn(instance)?.install;

/** Fires at `stop()` on the install that is in force on the instance. */
export const stopSignalOf = (instance: Instance): CancelSource | undefined =>
  hookOn(instance)?.install?.stopSignal;

export const isStopped = (instance: Instance): boolean => !!stopSignalOf(instance)?.aborted;
