// What happens between the last request interceptor and the wire. axios offers no hook there, so
// these functions lend the config an adapter. They never let dispatch throw: in a synchronous
// chain, older axios would throw past the response interceptors, and so past us.
import type { AxiosAdapter, AxiosResponse } from 'axios';
import { sendWhenAdmitted } from '../core/send.js';
import type { Call } from '../core/call.js';
import { onCancel } from '../core/cancellation.js';
import { field, ignore, isFunction, isObject, rethrow } from '../core/values.js';
import { unwrap } from '../core/operation.js';
import { assignOptions } from './copy.js';
import type { Lending } from './lending.js';
import { reissue, replaceConfig, type Instance } from './seam.js';
import { isStream, responseStream, type AnyStream } from './streams.js';
import type { RequestConfig } from './types.js';

function lendAdapter(config: RequestConfig, lending: Lending, adapter: AxiosAdapter): void {
  lending.lend(config, {
    adapter(sent) {
      lending.takeBack(sent, 'transformResponse');
      try {
        return adapter(sent);
      } catch (error) {
        return Promise.reject(error);
      }
    },
  });
}

/** Makes dispatch reject without sending. */
export function failDispatch(config: RequestConfig, lending: Lending, error: unknown): void {
  lending.lend(config, { transformRequest: [] });
  lendAdapter(config, lending, () => rethrow(error));
}

/** Hides a cancellation until the adapter has failed, when axios looks again and rejects with it. */
export function cancelDispatch(config: RequestConfig, lending: Lending): void {
  lending.lend(config, { signal: undefined, cancelToken: undefined });
  failDispatch(config, lending, undefined);
}

export function catchAdapterThrow(config: RequestConfig, lending: Lending): void {
  if (isFunction(config.adapter)) lendAdapter(config, lending, config.adapter as AxiosAdapter);
}

/** Puts the plugins and the deadline around the adapter, and nothing more than the adapter. */
export function guardAdapter(
  config: RequestConfig,
  lending: Lending,
  call: Call,
  instance: Instance,
): void {
  lendAdapter(config, lending, (sent) => {
    let isHeld = true;
    // Until the adapter has it, nobody else listens to a body stream, and its error would be fatal.
    const onBodyEnd = (cause?: unknown) => {
      if (!isHeld || call.controller.aborted) return;
      const { message = 'the request body was closed unsent', code } = (cause ?? {}) as BodyError;
      call.controller.abort({ reason: 'not-retryable', message, code, cause });
    };
    const body: AnyStream = isStream(sent.data) ? sent.data : {};
    for (const event of ['error', 'close']) body.on?.(event, onBodyEnd);

    return sendWhenAdmitted(call, { config: sent }, () => {
      isHeld = false;
      return call.policy.deadline < Infinity
        ? sendWithinDeadline(sent, call, instance)
        : runAdapter(sent, instance);
    });
  });
}

type BodyError = Partial<Record<'message' | 'code', string>>;

async function sendWithinDeadline(config: RequestConfig, call: Call, instance: Instance) {
  const wire = new AbortController();
  const close = () => {
    wire.abort(field(config.signal, 'reason'));
  };
  const unlink = config.signal ? onCancel(config.signal, close) : ignore;
  if (config.signal?.aborted) close();
  // axios's fetch adapter calls `unsubscribe` when it has done with a signal.
  const signal = Object.assign(wire.signal, { unsubscribe: unlink });
  let stream: object | undefined;
  try {
    const response = await call.controller.limit(runAdapter(config, instance, { signal }), rethrow);
    stream = responseStream(response);
    return response;
  } catch (error) {
    if (call.controller.aborted) close();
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
  const reclaim = (holder: unknown) => {
    if (isObject(holder) && holder.config) holder.config = config;
  };
  try {
    const response = await (isFunction(adapter)
      ? adapter(Object.assign(assignOptions({}, config), changes))
      : runNamedAdapter(config, instance, changes));
    reclaim(response);
    return response as AxiosResponse;
  } catch (error) {
    if (error !== config.cancelToken?.reason) reclaim(error);
    reclaim(field(error, 'response'));
    throw error;
  }
}

/** Only the instance's own copy of axios can turn a name such as `'http'` into its adapter. */
function runNamedAdapter(
  config: RequestConfig,
  instance: Instance,
  changes?: Partial<RequestConfig>,
): Promise<unknown> {
  return reissue(instance, config, (merged) => {
    Object.assign(replaceConfig(merged, config), changes, {
      transformRequest: [],
      transformResponse: [],
    });
    return { request: [], response: [] };
  }).then(unwrap);
}
