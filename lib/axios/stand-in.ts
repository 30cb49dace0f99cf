import { race } from '../core/race.js';
import { rethrow } from '../core/values.js';
import { unwrap, type Settled } from '../core/work.js';
import { applicable, endingIn, guarded } from './interceptors.js';
import { onSettled, type Chain, type Interceptor } from './seam.js';
import type { RequestConfig } from './types.js';

/** The outcome is already known, so a request interceptor is waited for only this many ms. */
const PATIENCE = 50;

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
  const skipDispatch = (made: unknown) => {
    latest = (made ?? config) as RequestConfig;
    throw own.value;
  };
  const hurried = applicable(requestInterceptors, config).map((one) =>
    guarded(
      one,
      (pending, input) => race(pending, PATIENCE, () => input),
      (pending, error) => race(pending, PATIENCE, () => rethrow(error)),
    ),
  );
  const substitute = onSettled(() => {
    Reflect.set(latest, 'retryState', retryState);
    Object.assign(own.value as object, { config: latest });
    return unwrap(own);
  });
  return {
    request: endingIn({ fulfilled: skipDispatch }, hurried),
    response: [substitute, ...earlier],
  };
}
