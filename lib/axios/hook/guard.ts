// Whatever axios does, we either work or stand aside and say so. We count on it to walk the request
// interceptors and then the response interceptors, once for each request. This file checks that.
import { warn } from '../../core/check.js';
import { fulfilledWith, rejectedWith, type Settled } from '../../core/settled.js';
import { field, rethrow } from '../../core/values.js';
import type { Interceptor } from '../interceptors/run.js';
import type { RequestConfig } from '../types.js';
import type { Chain, Takeover } from './types.js';

/**
 * The response interceptor that marks the place of an install among the others. We never run it, so
 * if it runs, axios has gone around us.
 */
export function createMarker() {
  let hasWarned = false;
  const warnOnce = (cause: string) => {
    if (!hasWarned) warn(`requests are not being retried, because ${cause}`);
    hasWarned = true;
  };
  const fulfilled = (response: unknown) => {
    warnOnce('this version of axios goes around installRetry');
    return response;
  };
  return {
    fulfilled,
    rejected: (error: unknown) => rethrow(fulfilled(error)),
    warn: warnOnce,
    placeIn: (interceptors: Interceptor[]) =>
      interceptors.findIndex((one) => one.fulfilled === fulfilled),
  };
}

/** What tells one request's config from another's, even in a copy: axios makes each a new list. */
const keyOf = (config: unknown) => field(config, 'transformResponse');

/** Begins a call only once both walks have been seen, and keeps its chain from any other request. */
export function createGuard() {
  /** Begins the call of the latest request walk. It is given the response walk's visitor. */
  let begin: ((visit: unknown) => Interceptor | undefined) | undefined;
  /** The source of a visitor that has walked the response interceptors out of turn. */
  let earlyVisitor: string | undefined;
  /** The requests for which we stood aside. */
  const asides = new WeakMap<object, Chain>();

  const forget = () => (begin = earlyVisitor = undefined);
  /** Both walks of a request come in one tick, so no walk is paired with that of a later one. */
  const forgetSoon = () => void Promise.resolve().then(forget);

  /** axios may keep the interceptor that this makes, and use it for other requests too. */
  function reporterFor(chain: Chain, aside: Chain): Interceptor {
    const report = (result: Settled) => {
      const owner = asides.get(keyOf(field(result.value, 'config')) as object) ?? chain;
      if (owner === chain) chain = aside;
      return owner.takeResult(result);
    };
    return {
      fulfilled: (response) => report(fulfilledWith(response)),
      rejected: (error) => report(rejectedWith(error)),
    };
  }

  // Each method notes a walk, and returns the interceptor that takes the place of the real ones.
  return {
    onRequestWalk(takeover?: Takeover): Interceptor | undefined {
      begin = undefined;
      if (!takeover) return undefined;
      const { aside, synchronous } = takeover;
      const visitorBefore = earlyVisitor;
      let chain = aside;
      // If the same visitor came just before, axios walks the response interceptors first, and
      // this walk is that of the next request.
      begin = (visit) =>
        visitorBefore && visitorBefore === String(visit)
          ? undefined
          : reporterFor((chain = takeover.begin()), aside);
      forgetSoon();

      const fulfilled = (config: unknown) => {
        const owner = chain;
        chain = aside;
        // It is too late to begin the call.
        begin = undefined;
        const made = owner.giveConfig(config as RequestConfig);
        if (owner === aside) asides.set(Object(keyOf(made) ?? keyOf(config)) as object, aside);
        return made;
      };
      return { fulfilled, synchronous };
    },

    onResponseWalk(visit: unknown): Interceptor | undefined {
      const beginCall = begin;
      begin = undefined;
      const reporter = beginCall?.(visit);
      if (!reporter) {
        earlyVisitor = String(visit);
        forgetSoon();
      }
      return reporter;
    },
  };
}
