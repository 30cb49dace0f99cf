// A rate limit that processes share. From the queue down to the store:
//
//   SharedLimit   one key's limit, as a resource of the queue; decides when to ask the store
//   Turns         which keys may ask now, when many wait for the same wider limit
//   LocalPoints   the points that this process has fetched for the key, and the known pause
//   Counter       its copy of the store's counter, which stands in while the store fails
//   nextStep      how many points to fetch at a time, so that other processes get some too
//   Failover      tries the limiter's own store, and then its insurance
//   Store         reads and writes one limiter's keys, within the timeout of its StoreHealth
import { FUNCTION, PREFIX, checkOptions, invalid } from '../core/check.js';
import { field } from '../core/values.js';
import { defineLimit, type QueueingPlugin } from '../plugins/queue/define-limit.js';
import { PACING } from '../plugins/shared/admit-order.js';
import {
  DEFAULT_MAX_QUEUE,
  POSITIVE,
  PACING_RULES,
  type QueueOptions,
} from '../plugins/shared/options.js';
import { StoreHealth } from './health.js';
import { checkLimiter, pointsOf, splitInsurance, type Limiter } from './limiter.js';
import { SharedLimit } from './shared-limit.js';
import { Store } from './store.js';
import { Turns } from './turns.js';

interface DistributedOptions extends QueueOptions {
  /** An attempt is refused once it is clear that it would wait longer, in ms. Default: `Infinity`. */
  maxWait?: number;
  /**
   * While the store fails, this process keeps to the limiter's rate by itself (`'local'`, the
   * default), lets every attempt go (`'allow'`), or refuses them (`'reject'`).
   */
  onStoreError?: 'local' | 'allow' | 'reject';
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
 * while the store is down each process keeps to the limiter's rate by itself.
 */
export function distributedRateLimit(
  limiter: Limiter,
  options: DistributedOptions = {},
): QueueingPlugin {
  checkLimiter(limiter);
  checkOptions('distributedRateLimit', options, {
    ...PACING_RULES,
    onStoreError: [
      (value) => value === 'local' || value === 'allow' || value === 'reject',
      "'local', 'allow' or 'reject'",
    ],
    storeTimeout: POSITIVE,
    report: FUNCTION,
  });
  const { storeTimeout = 500, report = reportOnConsole } = options;
  const points = pointsOf(limiter);
  const { onStoreError = points === undefined ? 'allow' : 'local' } = options;
  if (onStoreError === 'local' && points === undefined) {
    throw invalid(
      'distributedRateLimit.limiter.points',
      "a number for onStoreError: 'local'",
      points,
    );
  }
  const stores = splitInsurance(limiter).map(
    (part) => new Store(part, new StoreHealth(storeTimeout, report)),
  );
  const settings = { limiter, stores, onStoreError };
  const { maxWait = Infinity, maxQueue = DEFAULT_MAX_QUEUE } = options;
  const turns = new Turns();
  return defineLimit({
    protection: 'distributedRateLimit',
    admitOrder: PACING,
    key: options.key,
    create: (_, key) => new SharedLimit(key, settings, turns, { maxWait, maxQueue }),
  }).plugin;
}
