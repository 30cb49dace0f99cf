// What happens between the last request interceptor and the wire. axios offers no hook there, so
// these functions lend the config a `transformRequest` or an `adapter`. `Pass` takes them back.
import type { AxiosAdapter, AxiosResponse } from 'axios';
import { sendWhenAdmitted } from '../core/admission.js';
import type { Call } from '../core/call.js';
import { onCancel } from '../core/cancellation.js';
import { field, ignore, isFunction, isObject, rethrow } from '../core/values.js';
import { sendExactly, type Instance } from './seam.js';
import { responseStream } from './streams.js';
import type { RequestConfig } from './types.js';

/** Makes dispatch reject without sending. Older axios would lose an error that is thrown. */
export function failDispatch(config: RequestConfig, error: unknown): void {
  config.transformRequest = [];
  config.adapter = () => Promise.reject(error);
}

/** If `transformRequest` throws, older axios skips the response interceptors, and so would skip us. */
export function guardTransforms(config: RequestConfig): void {
  const transforms = [config.transformRequest ?? []].flat();
  config.transformRequest = function (this: RequestConfig, data: unknown, headers) {
    try {
      return transforms.reduce((body, transform) => {
        (field(headers, 'normalize') as (() => void) | undefined)?.call(headers);
        return transform.call(this, body, headers) as unknown;
      }, data);
    } catch (error) {
      failDispatch(this, error);
      return data;
    }
  };
}

/** Puts the plugins and the deadline around the adapter, and nothing more than the adapter. */
export function guardAdapter(
  config: RequestConfig,
  call: Call,
  instance: Instance,
  takeBack: (config: RequestConfig) => void,
): void {
  config.adapter = (sent) => {
    takeBack(sent);
    const send = () =>
      call.policy.deadline < Infinity
        ? sendWithinDeadline(sent, call, instance)
        : runAdapter(sent, instance);
    return sendWhenAdmitted(call, { config: sent }, send);
  };
}

async function sendWithinDeadline(config: RequestConfig, call: Call, instance: Instance) {
  const controller = new AbortController();
  const abort = () => {
    controller.abort(field(config.signal, 'reason'));
  };
  const unlink = config.signal ? onCancel(config.signal, abort) : ignore;
  if (config.signal?.aborted) abort();
  // axios's fetch adapter calls `unsubscribe` when it has done with a signal.
  const signal = Object.assign(controller.signal, { unsubscribe: unlink });
  let stream: object | undefined;
  try {
    const response = await call.bounds.limit(runAdapter(config, instance, { signal }), rethrow);
    stream = responseStream(response);
    return response;
  } catch (error) {
    if (call.bounds.halt) abort();
    stream = responseStream(field(error, 'response'));
    throw error;
  } finally {
    // The caller's signal must still be able to end a response that is still arriving.
    if (!stream) unlink();
    else (stream as { once?(event: string, listener: () => void): void }).once?.('close', unlink);
  }
}

async function runAdapter(
  config: RequestConfig,
  instance: Instance,
  changes?: Partial<RequestConfig>,
): Promise<AxiosResponse> {
  const { adapter } = config;
  const inner = { ...config, ...changes };
  const reclaim = (holder: unknown) => {
    if (isObject(holder) && holder.config) holder.config = config;
  };
  try {
    // Only the instance's own copy of axios can turn an adapter's name into the adapter.
    const response = await (isFunction(adapter)
      ? (adapter as AxiosAdapter)(inner)
      : sendExactly(instance, { ...inner, transformRequest: [], transformResponse: [] }, () => ({
          request: [],
          response: [],
        })));
    reclaim(response);
    return response as AxiosResponse;
  } catch (error) {
    if (error !== config.cancelToken?.reason) reclaim(error);
    reclaim(field(error, 'response'));
    throw error;
  }
}
