import { GRACE } from '../core/bounds.js';
import { race } from '../core/race.js';
import { rethrow } from '../core/values.js';
import { unwrap, type Settled } from '../core/work.js';
import { applicable, endingIn, guarded, onSettled } from './interceptors.js';
import type { Chain, Interceptor } from './seam.js';
import type { RequestConfig } from './types.js';

/**
 * A chain that sends nothing and gives `earlier` an outcome of our own, so that it reaches the
 * caller in the usual shape. The request interceptors run too, since some pair up with `earlier`.
 */
export function standInChain(
  config: RequestConfig,
  requestInterceptors: Interceptor[],
  earlier: Interceptor[],
  own: Settled,
): Chain {
  const { retryState } = config;
  let latest = config;
  const skipDispatch = (made: RequestConfig | undefined) => {
    latest = made ?? config;
    throw own.value;
  };
  // The outcome is already known, so a slow interceptor is not waited for.
  const hurried = applicable(requestInterceptors, config).map((one) =>
    guarded(
      one,
      (pending, input) => race(pending, GRACE, () => input),
      (pending, error) => race(pending, GRACE, () => rethrow(error)),
    ),
  );
  const substitute = onSettled(() => {
    Reflect.set(latest, 'retryState', retryState);
    Object.assign(own.value as object, { config: latest });
    return unwrap(own);
  });
  return { request: endingIn(skipDispatch, hurried, false), response: [substitute, ...earlier] };
}
