// What we know about rate-limiter-flexible's limiters: their settings, their wrappers, and which
// of them are served poorly or not at all.
import { check, invalid, warn, withMethods } from '../core/check.js';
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

/** A limiter with the methods that stand in for `consume` and `set`, where those will not do. */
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

/** Whether a count of points is more than the limiter allows, before any rounding. */
export const exceeds = (limiter: Limiter, count: number): boolean =>
  count > (setting(limiter, 'points') ?? Infinity);

const isUnderOnePoint = (limiter: Limiter) => exceeds(limiter, 1) && pointsOf(limiter) === 1;

/** How many attempts a window admits. It is read on each use, as a program may change `points`. */
export function pointsOf(limiter: Limiter): number | undefined {
  const points = setting(limiter, 'points');
  if (points === undefined) return undefined;
  return points > 0 ? Math.max(1, Math.floor(points)) : 0;
}

/** The length of a window in ms: `Infinity` if the points never come back. */
export function windowOf(limiter: Limiter): number | undefined {
  const seconds = setting(limiter, 'duration');
  return seconds === undefined ? undefined : seconds * 1000 || Infinity;
}

/** Whether `consume` locks a key out for asking for more than is left. */
export const blocksOnExcess = (limiter: Limiter): boolean =>
  ['blockDuration', 'inMemoryBlockOnConsumed'].some((name) => setting(limiter, name));

/** Whether `consume` delays its answers, to spread them over the window. */
export const execsEvenly = (limiter: Limiter): boolean =>
  layersOf(limiter).some((layer) => layer.execEvenly);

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
export function splitInsurance(limiter: Limiter): FullLimiter[] {
  const wrapped = limiterAt(limiter, 'limiter');
  const insurance = limiterAt(limiter, 'insuranceLimiter');
  const alone = insurance ? viewOf(limiter, 'insuranceLimiter', undefined) : limiter;
  const inside = wrapped && splitInsurance(wrapped);
  const own = (inside?.map((inner) => viewOf(alone, 'limiter', inner)) ?? [alone]) as FullLimiter[];
  // `RLWrapperTimeouts` adopts the insurance of the limiter that it wraps.
  if (!insurance || insurance === field(wrapped, 'insuranceLimiter')) return own;
  // An insurance is one process's share of the limit, so rounding it up would break the limit.
  const share = isUnderOnePoint(insurance) ? viewOf(insurance, 'points', 0) : insurance;
  return [...own, ...splitInsurance(share)];
}

/** Unless it is told otherwise, a limiter calls ioredis's methods, and every command fails. */
const mistakesNodeRedis = (limiter: Limiter) =>
  layersOf(limiter).some((layer) => {
    const client = field(layer, 'client');
    const isNodeRedis = hasMethod(client, 'pTTL') && !hasMethod(client, 'pttl');
    return isNodeRedis && field(layer, 'useRedisPackage') === false;
  });

/** Set-ups that keep a limit, but not the one that their author meant. */
const WARNINGS: [applies: (limiter: Limiter) => boolean, problem: string][] = [
  [mistakesNodeRedis, 'cannot reach Redis through node-redis; set useRedisPackage: true'],
  [execsEvenly, 'has execEvenly, whose delays count against storeTimeout; use a rateLimit instead'],
  [isUnderOnePoint, 'has less than one point, which counts as one; use a longer duration'],
  [
    (limiter) => blocksOnExcess(limiter) && !hasMethod(limiter, 'penalty'),
    'has no penalty method, so a backlog can trip its blockDuration',
  ],
];

/** Throws if the limiter cannot keep a limit, and warns if it or its insurance keeps one poorly. */
export function checkLimiter(limiter: Limiter): void {
  const name = 'distributedRateLimit.limiter';
  const expected =
    'a limiter from rate-limiter-flexible with consume, get and set (in place of a union, give each limiter a plugin of its own)';
  check(name, limiter, withMethods(['consume', 'get', 'set'], expected));
  // Its delays cannot be told from a store that is down.
  check(`${name}.execEvenly`, limiter.execEvenly, [(value) => !value, 'off']);
  const parts = splitInsurance(limiter);
  if (parts.every(mistakesNodeRedis)) {
    throw invalid(`${name}.useRedisPackage`, 'true for a node-redis client', false);
  }
  for (const [applies, problem] of WARNINGS) {
    if (parts.some(applies)) warn(`${name} ${problem}`);
  }
}
