import type { AxiosResponse } from 'axios';
import { unwrap } from '../../core/settled.js';
import { field, isFunction } from '../../core/values.js';
import { isPlain } from '../request/copy.js';
import type { Instance, RequestConfig } from '../types.js';
import { isDefaultAdapter } from './first-dispatch.js';
import type { Chain, Hook } from './types.js';

/**
 * Tells the hook that a request is one of ours, and is never sent. It is a header because a wrapper
 * around `request` may drop options that it does not know.
 */
export const DISPATCH_HEADER = 'x-retry-dispatch';

/**
 * Sends through the instance, below any wrapper that the app has put around its `request`. Leaves
 * the hook when it is done.
 */
export function sendNewRequest(
  instance: Instance,
  hook: Hook,
  config: RequestConfig,
  request: RequestConfig,
): Promise<AxiosResponse> {
  const id = String(++hook.lastDispatchId);
  return new Promise<AxiosResponse>((resolve, reject) => {
    const chain: Chain = {
      giveConfig: () => config,
      // The result is taken here, since a wrapper may reshape what `request` returns.
      takeResult(result) {
        hook.hasDefaultAdapter ||= !result.rejected && isDefaultAdapter(config.adapter);
        (result.rejected ? reject : resolve)(result.value as AxiosResponse);
        return unwrap(result);
      },
    };
    hook.dispatches.set(id, { synchronous: true, begin: () => chain, aside: chain });
    enterAxios(instance, { [DISPATCH_HEADER]: id }, request).then(resolve, reject);
  }).finally(() => {
    hook.dispatches.delete(id);
    hook.leave();
  });
}

type Request = (config: object) => Promise<AxiosResponse>;

/** Only `_request` is sure to be axios's own. Whatever else we call is given the whole request. */
function enterAxios(instance: Instance, headers: object, request: RequestConfig) {
  const inner = baseMethod(instance, '_request');
  if (inner) return inner.call(instance, { headers });
  const outer = (isFunction(instance) ? instance : baseMethod(instance, 'request')) as Request;
  // axios merges plain objects deeply, which fails on a cycle in an option that an interceptor added.
  const options = Object.entries(request).filter(
    ([name, value]) => !isPlain(value) || ['params', 'auth', 'proxy', 'data'].includes(name),
  );
  headers = { ...(request.headers as object), ...headers };
  return outer.call(instance, { ...Object.fromEntries(options), headers, transformRequest: [] });
}

/** A method as axios defines it, whatever a subclass or the object itself has put over it. */
function baseMethod(instance: object, name: string): Request | undefined {
  let method: Request | undefined;
  for (let level: unknown = instance; level; level = Object.getPrototypeOf(level)) {
    const candidate = field(level, name);
    if (isFunction(candidate)) method = candidate as Request;
  }
  return method;
}
