import { GRACE, type CallController } from '../core/call-controller.js';
import { race } from '../core/race.js';
import { rethrow, type Fields } from '../core/values.js';
import { unwrap, type Settled } from '../core/operation.js';
import { endingIn, guarded, type Guard } from './interceptors.js';
import { onSettled, type Chain } from './seam.js';
import type { RequestConfig } from './types.js';

/**
 * A chain that sends nothing and gives the response interceptors an outcome of our own, so that it
 * reaches the caller in the usual shape. The request interceptors run too, since some pair up
 * with those.
 */
export function standInChain(
  controller: CallController,
  { request, response }: Chain,
  { config, lastSent }: Record<'config' | 'lastSent', RequestConfig>,
  own: Settled,
): Chain {
  const { retryState } = config;
  let latest = config;
  const skipDispatch = (made: unknown) => {
    latest = (made ?? config) as RequestConfig;
    throw own.value;
  };
  const substitute = onSettled(() => {
    Reflect.set(latest, 'retryState', retryState);
    Object.assign(own.value as object, { config: latest });
    return unwrap(own);
  });

  // A fallback can wait for as long as the call may last. A call that has been cut short cannot.
  let patience = own.rejected ? GRACE : controller.timeForFallback;
  const sources = own.rejected ? [] : controller.sources;
  const hurried =
    (onCut: (input: unknown) => unknown): Guard =>
    (pending, input) => {
      const cut = () => {
        patience = 0;
        return onCut(input);
      };
      return race(pending, patience, cut, sources);
    };
  // The partner of one that is stepped over may look for what it added to the last attempt.
  const stepOver = (made: unknown) => {
    for (const [key, value] of Object.entries(lastSent)) (made as Fields)[key] ??= value;
    return made;
  };
  const interceptors = request.map((one) => guarded(one, hurried(stepOver), hurried(rethrow)));

  return {
    request: endingIn({ fulfilled: skipDispatch }, interceptors),
    response: [substitute, ...response],
  };
}
