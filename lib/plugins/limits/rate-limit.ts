import { check, checkOptions, type Rule } from '../../core/check.js';
import type { Clock } from '../../core/types.js';
import { defineLimit, type QueueingPlugin } from '../queue/define-limit.js';
import type { Resource } from '../queue/resource.js';
import { PACING } from '../shared/admit-order.js';
import { AT_LEAST_ONE, PACING_RULES, POSITIVE, type PacingOptions } from '../shared/options.js';
import { Quota } from './quota.js';
import { TokenBucket } from './token-bucket.js';

interface RateOptions extends PacingOptions {
  /** Attempts per second under one key. May be a fraction. */
  perSecond: number;
  /** How many attempts may go at once after a quiet spell. Default: 1. */
  burst?: number;
  limit?: undefined;
  window?: undefined;
}

interface QuotaOptions extends PacingOptions {
  /** The most attempts in any `window` under one key. All of them may go at once. */
  limit: number;
  /** The time that `limit` applies to, in ms. */
  window: number;
  perSecond?: undefined;
  burst?: undefined;
}

const NOT_WITH_QUOTA: Rule = [(value) => value === undefined, 'left out beside limit and window'];

/**
 * Limits all attempts, retries too, per origin by default: to an even pace of `perSecond`, or to a
 * quota of `limit` in any `window`. Defaults: a `burst` of 1 and no `maxWait`. Refuses with
 * `ERR_RATE_LIMITED`.
 */
export function rateLimit(options: RateOptions | QuotaOptions): QueueingPlugin {
  checkOptions('rateLimit', options, {
    ...PACING_RULES,
    perSecond: POSITIVE,
    burst: AT_LEAST_ONE,
    limit: AT_LEAST_ONE,
    window: POSITIVE,
  });
  const create: (clock: Clock) => Resource = isQuota(options) ? quotas(options) : buckets(options);
  const { key } = options;
  return defineLimit({ protection: 'rateLimit', admitOrder: PACING, key, create }).plugin;
}

const isQuota = (options: RateOptions | QuotaOptions): options is QuotaOptions =>
  (options.limit ?? options.window) !== undefined;

function buckets({ perSecond, burst = 1, ...bounds }: RateOptions) {
  check('rateLimit.perSecond', perSecond, POSITIVE);
  return (clock: Clock) => new TokenBucket(clock, bounds, 1000 / perSecond, burst);
}

function quotas({ limit, window, perSecond, burst, ...bounds }: QuotaOptions) {
  check('rateLimit.perSecond', perSecond, NOT_WITH_QUOTA);
  check('rateLimit.burst', burst, NOT_WITH_QUOTA);
  check('rateLimit.limit', limit, AT_LEAST_ONE);
  check('rateLimit.window', window, POSITIVE);
  return (clock: Clock) => new Quota(clock, bounds, limit, window);
}
