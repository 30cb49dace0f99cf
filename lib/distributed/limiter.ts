// What we know about rate-limiter-flexible's limiters: their settings, their wrappers, and which
// of them cannot be served.
import { check, invalid, withMethods } from '../core/check.js';
import { field, hasMethod } from '../core/values.js';

/** What a limiter says about one key. */
export interface Reading {
  msBeforeNext: number;
  consumedPoints: number;
  remainingPoints?: number;
}

/** As much of a rate-limiter-flexible limiter as is always used. */
export interface Limiter {
  /** Absent from a wrapper. */
  readonly points?: number;
  readonly execEvenly?: boolean;
  consume(key: string, points: number): Promise<Reading>;
  get(key: string): Promise<Reading | null>;
  set(key: string, points: number, seconds: number): Promise<unknown>;
}

/** A limiter with the methods that stand in for `consume` and `set`. See `checkLimiter`. */
export interface FullLimiter extends Limiter {
  penalty(key: string, points: number, options?: { customDuration: number }): Promise<Reading>;
  delete(key: string): Promise<unknown>;
}

function limiterAt(owner: Limiter, name: 'limiter' | 'insuranceLimiter'): Limiter | undefined {
  const found = field(owner, name);
  return hasMethod(found, 'consume') ? (found as Limiter) : undefined;
}

/** A limiter and those that it wraps, outermost first. */
function layersOf(limiter: Limiter): Limiter[] {
  const wrapped = limiterAt(limiter, 'limiter');
  return wrapped ? [limiter, ...layersOf(wrapped)] : [limiter];
}

/** A numeric setting. A wrapper has none, or has 0, so the limiter inside it is asked too. */
function setting(limiter: Limiter, name: string): number | undefined {
  const values = layersOf(limiter)
    .map((layer) => field(layer, name))
    .filter((value) => typeof value === 'number');
  return values.find((value) => value !== 0) ?? values[0];
}

/** How many attempts a window admits. It is read on each use, as a program may change `points`. */
export function pointsOf(limiter: Limiter): number | undefined {
  const points = setting(limiter, 'points');
  return points === undefined ? undefined : Math.max(0, Math.floor(points));
}

/** The length of a window in ms: `Infinity` if the points never come back. */
export function windowOf(limiter: Limiter): number | undefined {
  const seconds = setting(limiter, 'duration');
  return seconds === undefined ? undefined : seconds * 1000 || Infinity;
}

/** Whether `consume` locks a key out for asking for more than is left. */
export const blocksOnExcess = (limiter: Limiter): boolean =>
  ['blockDuration', 'inMemoryBlockOnConsumed'].some((name) => setting(limiter, name));

/**
 * Whether `set` is the base class's placeholder, as in `RateLimiterCluster`. Calling it to find
 * out would crash the process: `RLWrapperTimeouts` turns the throw into an unhandled rejection.
 */
export const lacksSet = (limiter: Limiter): boolean =>
  layersOf(limiter).some((layer) => String(field(layer, 'set')).includes('have to implement'));

/** The same limiter with some settings replaced. The program's own object is left as it is. */
const viewOf = (limiter: Limiter, name: string, value: unknown): Limiter =>
  field(limiter, name) === value
    ? limiter
    : (Object.create(limiter, { [name]: { value } }) as Limiter);

/**
 * Splits a limiter into itself without insurance, and then each `insuranceLimiter`. Left joined,
 * they would hide an outage, and which of them has answered, although their `points` may differ.
 */
export function splitInsurance(limiter: Limiter): Limiter[] {
  const wrapped = limiterAt(limiter, 'limiter');
  const insurance = limiterAt(limiter, 'insuranceLimiter');
  const alone = insurance ? viewOf(limiter, 'insuranceLimiter', undefined) : limiter;
  const own = wrapped
    ? splitInsurance(wrapped).map((inner) => viewOf(alone, 'limiter', inner))
    : [alone];
  // `RLWrapperTimeouts` adopts the insurance of the limiter that it wraps.
  const isNew = insurance && insurance !== field(wrapped, 'insuranceLimiter');
  return isNew ? [...own, ...splitInsurance(insurance)] : own;
}

/** Unless it is told otherwise, a limiter calls ioredis's methods, and every command fails. */
function mistakesNodeRedis(limiter: Limiter): boolean {
  const client = field(limiter, 'client');
  const isNodeRedis = hasMethod(client, 'pTTL') && !hasMethod(client, 'pttl');
  return isNodeRedis && field(limiter, 'useRedisPackage') === false;
}

/** Throws if the limiter, one inside it or its insurance cannot keep a shared limit. */
export function checkLimiter(limiter: Limiter): void {
  const name = 'distributedRateLimit.limiter';
  const checkMethods = (value: Limiter, methods: string[], expected: string) =>
    check(name, value, withMethods(methods, `a limiter from rate-limiter-flexible ${expected}`));

  checkMethods(
    limiter,
    ['consume', 'get', 'set'],
    'with consume, get and set (in place of a union, give each limiter a plugin of its own)',
  );
  // An insurance may have less than one point. Attempts then wait for the store to come back.
  const points = setting(limiter, 'points') ?? 0;
  if (points > 0 && points < 1) {
    throw invalid(`${name}.points`, 'enough for one attempt (use a longer duration)', points);
  }
  for (const part of splitInsurance(limiter)) {
    for (const layer of layersOf(part)) {
      // It delays its answers on purpose, which cannot be told from a store that is down.
      check(`${name}.execEvenly`, layer.execEvenly, [(value) => !value, 'off']);
      if (mistakesNodeRedis(layer)) {
        throw invalid(`${name}.useRedisPackage`, 'true for a node-redis client', false);
      }
    }
    if (blocksOnExcess(part)) {
      checkMethods(part, ['penalty'], 'with penalty, since consume would trip its blockDuration');
    }
  }
}
