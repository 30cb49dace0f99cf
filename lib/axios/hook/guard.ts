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
  const raiseAlarm = (cause: string) => {
    if (!hasWarned) warn(`requests are not being retried, because ${cause}`);
    hasWarned = true;
  };
  const fulfilled = (response: unknown) => {
    raiseAlarm('axios went around installRetry. This version of axios may be unsupported.');
    return response;
  };
  const rejected = (error: unknown) => rethrow(fulfilled(error));
  return { fulfilled, rejected, raiseAlarm };
}

/** What tells one request's config from another's, even in a copy: axios makes each a new list. */
const keyOf = (config: unknown) => field(config, 'transformResponse');

/** Begins a call only once both walks have been seen, and keeps its chain from any other request. */
export class Guard {
  /** The request of the latest request walk, until its response walk. */
  private open: { takeover: Takeover; earlyVisitor?: string; chain?: Chain } | undefined =
    undefined;
  /** The source of a visitor that has walked the response interceptors out of turn. */
  private earlyVisitor: string | undefined = undefined;
  /** The requests for which we stood aside. */
  private readonly asides = new WeakMap<object, Chain>();

  /** Both walks of a request come in one tick, so no walk is paired with that of a later one. */
  private readonly forget = () => (this.open = this.earlyVisitor = undefined);

  /** Notes a request walk. Returns the interceptor that takes the place of the real ones. */
  onRequestWalk(takeover?: Takeover): Interceptor | undefined {
    this.open = takeover && { takeover, earlyVisitor: this.earlyVisitor, chain: undefined };
    const { open } = this;
    if (!open) return undefined;
    void Promise.resolve().then(this.forget);
    const fulfilled = (config: unknown) => {
      const { chain } = open;
      open.chain = undefined;
      if (chain) return chain.giveConfig(config as RequestConfig);
      if (this.open === open) this.open = undefined;
      const { aside } = open.takeover;
      const made = aside.giveConfig(config as RequestConfig);
      this.asides.set(Object(keyOf(made) ?? keyOf(config)) as object, aside);
      return made;
    };
    return { fulfilled, synchronous: open.takeover.isSynchronous };
  }

  /** Notes a response walk. Returns the interceptor that takes the place of the real ones. */
  onResponseWalk(visit: unknown): Interceptor | undefined {
    const { open } = this;
    this.open = undefined;
    // If this visitor also came just before, axios walks the response interceptors first, and this
    // walk is that of the next request.
    if (!open || (open.earlyVisitor && open.earlyVisitor === String(visit))) {
      this.earlyVisitor = String(visit);
      void Promise.resolve().then(this.forget);
      return undefined;
    }
    let chain = (open.chain = open.takeover.begin());
    const { aside } = open.takeover;
    // axios may keep this interceptor, and use it for other requests too.
    const report = (result: Settled) => {
      const other = this.asides.get(keyOf(field(result.value, 'config')) as object);
      if (other) return other.takeResult(result);
      const own = chain;
      chain = aside;
      return own.takeResult(result);
    };
    return {
      fulfilled: (response) => report(fulfilledWith(response)),
      rejected: (error) => report(rejectedWith(error)),
    };
  }
}
