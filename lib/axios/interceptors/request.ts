import type { CallController } from '../../core/call-controller.js';
import { fulfilledWith, unwrap } from '../../core/settled.js';
import { isThenable } from '../../core/values.js';
import type { RequestConfig } from '../types.js';
import { runInterceptors, type Interceptor, type TimeLimit } from './run.js';

/** The request interceptors whose `runWhen` does not rule this request out. */
export const applicableTo = (config: RequestConfig, interceptors: Interceptor[]): Interceptor[] =>
  interceptors.filter((one) => typeof one.runWhen !== 'function' || one.runWhen(config) !== false);

export const isSynchronous = (interceptors: Interceptor[]): boolean =>
  interceptors.every((one) => one.synchronous);

/**
 * What the interceptors make of the config. It is no promise if all of them are `synchronous`.
 * `controller` brings the call's deadline.
 */
export function runRequestInterceptors(
  interceptors: Interceptor[],
  config: RequestConfig,
  controller?: CallController,
): unknown {
  // After one that the deadline cuts, the rest still run: response interceptors may rely on them.
  const timeLimit: TimeLimit = (pending, input) =>
    controller?.withinDeadline(pending, () => input) ?? pending;
  if (isSynchronous(interceptors)) return runSynchronously(interceptors, config, timeLimit);
  return runInterceptors(interceptors, fulfilledWith(config), timeLimit).then(unwrap);
}

/**
 * axios has its own rule for a synchronous chain. An interceptor that throws is given its own
 * error, and the rest are skipped. Unless that handler fails too, the request is sent as it is.
 */
function runSynchronously(interceptors: Interceptor[], config: unknown, timeLimit: TimeLimit) {
  for (const { fulfilled, rejected } of interceptors) {
    try {
      if (fulfilled) config = fulfilled(config);
    } catch (error) {
      if (!rejected) throw error;
      const handled = rejected(error);
      if (!isThenable(handled)) return config;
      const unchanged = fulfilledWith(config);
      return timeLimit(
        Promise.resolve(handled).then(() => unchanged),
        unchanged,
      ).then(unwrap);
    }
  }
  return config;
}
