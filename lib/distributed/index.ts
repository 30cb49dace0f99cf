import type { RetryPlugin } from '../axios/types.js';
import { FUNCTION, LIMIT, PREFIX, check, checkOptions, withMethods } from '../core/check.js';
import { field } from '../core/values.js';
import { PACING } from '../plugins/support/admit-order.js';
import { Keyed } from '../plugins/support/keyed.js';
import {
  DEFAULT_MAX_QUEUE,
  POSITIVE,
  QUEUE_RULES,
  keyOf,
  type QueueOptions,
} from '../plugins/support/options.js';
import { StoreHealth } from './health.js';
import { Lane, type LaneSettings } from './lane.js';
import { Store, type Limiter } from './store.js';

interface DistributedOptions extends QueueOptions {
  /** An attempt is refused once it is clear that it would wait longer, in ms. Default: `Infinity`. */
  maxWait?: number;
  /** Whether attempts go or are refused while the store is down. Default: `'allow'`. */
  onStoreError?: 'allow' | 'reject';
  /** A store that takes longer to answer counts as down, in ms. Default: 500. */
  storeTimeout?: number;
  /** Told once for each outage of the store. Default: a line on `console.error`. */
  report?: (error: unknown) => unknown;
}

// The message alone: a Redis error can carry the command that failed, and that may be AUTH.
const reportOnConsole = (error: unknown) => {
  console.error(`${PREFIX} the rate limit store is down:`, field(error, 'message') ?? error);
};

/**
 * Shares a rate-limiter-flexible limiter's limit, and each `Retry-After` pause, between processes,
 * per origin by default. Refuses with `ERR_RATE_LIMITED`. By default there is no `maxWait`, and
 * attempts go ahead while the store is down.
 */
export function distributedRateLimit(
  limiter: Limiter,
  options: DistributedOptions = {},
): RetryPlugin {
  check(
    'distributedRateLimit.limiter',
    limiter,
    withMethods(
      ['consume', 'get', 'set'],
      'a limiter from rate-limiter-flexible with consume, get and set',
    ),
  );
  // It delays its answers on purpose, which cannot be told from a store that is down.
  check('distributedRateLimit.limiter.execEvenly', limiter.execEvenly, [(value) => !value, 'off']);
  checkOptions('distributedRateLimit', options, {
    ...QUEUE_RULES,
    maxWait: LIMIT,
    onStoreError: [(value) => value === 'allow' || value === 'reject', "'allow' or 'reject'"],
    storeTimeout: POSITIVE,
    report: FUNCTION,
  });
  const settings: LaneSettings = {
    store: new Store(limiter, options.storeTimeout ?? 500),
    health: new StoreHealth(options.report ?? reportOnConsole),
    maxWait: options.maxWait ?? Infinity,
    maxQueue: options.maxQueue ?? DEFAULT_MAX_QUEUE,
    onStoreError: options.onStoreError ?? 'allow',
  };
  const lanes = new Keyed((_, key) => new Lane(key, settings));
  return {
    admitOrder: PACING,
    admit: (context, call) => lanes.get(keyOf(options, context), call.clock).admit(call),
  };
}
