// Errors and responses that no server made, in the shapes that axios gives them.
import axios, { type AxiosResponse } from 'axios';
import type { CallController, Abort } from '../core/call-controller.js';
import { check } from '../core/check.js';
import { field, isRecord, type Fields } from '../core/values.js';
import { isCancel } from './response/failures.js';
import type { RequestConfig } from './types.js';

export function abortError(
  aborted: Abort,
  controller: CallController,
  config: RequestConfig,
): unknown {
  if (aborted.reason === 'canceled') {
    const reason = controller.canceledBy?.reason;
    return withConfig(isCancel(reason) ? reason : new axios.CanceledError(), config);
  }
  const error = new axios.AxiosError(aborted.message, aborted.code, config);
  if (aborted.retryAfter !== undefined) Object.assign(error, { retryAfter: aborted.retryAfter });
  return aborted.cause ? Object.assign(error, { cause: aborted.cause }) : error;
}

/** The cancellation with this call's config. Calls that share a cancel token share its error. */
export function withConfig(cancellation: unknown, config: RequestConfig): unknown {
  const error = cancellation as Error & { config?: RequestConfig };
  const isTaken = error.config && error.config !== config;
  const own = isTaken ? new (error.constructor as ErrorConstructor)(error.message) : error;
  return Object.assign(own, { config });
}

export function fallbackResponse(answer: unknown, config: RequestConfig): AxiosResponse {
  check('the result of fallback', answer, [isRecord, 'a partial response, such as { data }']);
  const { status = 200, headers = {}, ...rest } = answer as Fields;
  // axios 0.27 has no AxiosHeaders.
  const Headers = field(axios, 'AxiosHeaders') as (new (headers: unknown) => unknown) | undefined;
  return {
    data: undefined,
    statusText: status === 200 ? 'OK' : '',
    ...rest,
    status,
    headers: Headers ? new Headers(headers) : headers,
    config,
  } as AxiosResponse;
}
