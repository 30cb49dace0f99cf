// Errors that no server made, in the shapes that axios gives its own.
import axios from 'axios';
import { withAbortFields, type Abort, type CallController } from '../../core/call-controller.js';
import { isCancel } from '../../core/cancellation.js';
import type { RequestConfig } from '../types.js';

/** The error for a call that was cancelled, met its deadline or was refused. */
export function abortError(
  abort: Abort,
  controller: CallController,
  config: RequestConfig,
): unknown {
  if (abort.reason !== 'canceled') {
    return withAbortFields(new axios.AxiosError(abort.message, abort.code, config), abort);
  }
  return canceledError(controller.canceledBy?.reason, config);
}

/** A cancel token's own error, which is its `reason`, or else a `CanceledError`. */
export const canceledError = (reason: unknown, config: RequestConfig): unknown =>
  withConfig(isCancel(reason) ? reason : new axios.CanceledError(), config);

/** The cancellation with this call's config. Calls that share a cancel token share its error. */
export function withConfig(cancellation: unknown, config: RequestConfig): unknown {
  const error = cancellation as Error & { config?: RequestConfig };
  const isTaken = error.config && error.config !== config;
  const own = isTaken ? new (error.constructor as ErrorConstructor)(error.message) : error;
  Reflect.set(own, 'config', config);
  return own;
}
