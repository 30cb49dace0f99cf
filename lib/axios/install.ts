import { createPlainController } from '../core/abort-controller.js';
import { emptyStats } from '../core/call.js';
import type { CancelSource } from '../core/cancellation.js';
import { check } from '../core/check.js';
import { rejectedWith } from '../core/settled.js';
import { field, hasMethod } from '../core/values.js';
import { replaceInstall } from './current-install.js';
import { hookOn, joinHook, listInterceptors } from './hook/for-each.js';
import { createMarker } from './hook/guard.js';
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

  const responses = instance.interceptors.response;
  const marker = createMarker();
  const id = responses.use(marker.fulfilled as never, marker.rejected);
  const hook = joinHook(instance);
  const getPolicy = () => setup.policy;
  const uninstall = replaceInstall(responses, getPolicy, () => {
    hook.install = undefined;
    // After `clear()`, older axios gives our id to someone else.
    if (marker.placeIn(listInterceptors(responses as object)) >= 0) responses.eject(id);
    hook.leave();
  });

  hook.install = {
    marker,
    stopSignal: stop.signal,
    runCall(config, interceptors, access) {
      warnOfLeftoverOptions(config);
      try {
        const shared = new SharedState(setup, access, config);
        return new RequestOperation(shared, config, interceptors).run();
      } catch (error) {
        // A bad `retry` option must be a rejection, which in axios 0.27 a throw would not be.
        return Promise.resolve(rejectedWith(error));
      }
    },
  };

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
