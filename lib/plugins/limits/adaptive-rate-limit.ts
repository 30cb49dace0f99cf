import { checkOptions } from '../../core/check.js';
import { defineLimit, type QueueingPlugin } from '../queue/define-limit.js';
import { AdaptivePace } from './adaptive-pace.js';
import { PACING } from '../shared/admit-order.js';
import { PACING_RULES, POSITIVE, type PacingOptions } from '../shared/options.js';

interface AdaptiveOptions extends PacingOptions {
  /** The slowest pace, in attempts per second. At it, a `Retry-After` holds the key. Default: 1. */
  minPerSecond?: number;
}

/** A rate limit whose pace can be read. */
export interface AdaptiveRateLimit extends QueueingPlugin {
  /** The pace of one key in attempts per second, or `Infinity` while the key is not paced. */
  rate(key: string): number;
}

/**
 * Learns a server's rate limit from its 429s, per origin by default. It ignores a stray 429
 * among successes, and stops pacing after 10 s with no 429, named wait or backlog. Refuses with
 * `ERR_RATE_LIMITED` past `maxQueue` or `maxWait`.
 */
export function adaptiveRateLimit(options: AdaptiveOptions = {}): AdaptiveRateLimit {
  checkOptions('adaptiveRateLimit', options, { ...PACING_RULES, minPerSecond: POSITIVE });
  const { key, minPerSecond = 1, ...bounds } = options;
  const { plugin, resources } = defineLimit({
    protection: 'adaptiveRateLimit',
    admitOrder: PACING,
    key,
    create: (clock) => new AdaptivePace(clock, bounds, minPerSecond),
  });
  return { ...plugin, rate: (name) => resources.get(name)?.rate ?? Infinity };
}
