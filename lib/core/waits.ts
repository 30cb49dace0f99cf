import { DURATION, LIMIT, PREFIX, check, checkOptions, isDuration, type Rule } from './check.js';
import type { BaseContext } from './types.js';
import { field, hasMethod } from './values.js';

/**
 * How a wait `w` is spread: `'full'` over 0 to w, `'equal'` over w/2 to w, `'decorrelated'` over
 * the first wait to three times the previous one, and `[min, max]` adds that many ms.
 */
export type Jitter =
  'none' | 'full' | 'equal' | 'decorrelated' | readonly [min: number, max: number];

/** A built-in wait. It needs only the attempt's number, so it can be called on its own. */
export type Backoff = (
  context: Pick<BaseContext, 'attempt'> & Partial<Pick<BaseContext, 'history' | 'random'>>,
) => number;

interface GrowthOptions {
  /** The first wait, in ms. Default: 300. */
  initial?: number;
  /** The cap, applied before jitter, in ms. Default: 30,000, or `initial` if that is longer. */
  max?: number;
  /** Default: `'equal'` for `exponential`, otherwise `'none'`. */
  jitter?: Jitter;
}

const DEFAULT_INITIAL = 300;
const DEFAULT_MAX = 30_000;
const DECORRELATED_GROWTH = 3;

/** The same as `exponential()`, written out so that a bundle can do without that and its checks. */
export const defaultWait = ({ attempt, random }: BaseContext): number =>
  (Math.min(DEFAULT_INITIAL * 2 ** (attempt - 1), DEFAULT_MAX) * (1 + random())) / 2;

/** The first wait and the cap, with their defaults. The default cap never cuts the first wait. */
export function firstWaitAndCap(options: GrowthOptions): { initial: number; max: number } {
  const { initial = DEFAULT_INITIAL, max = Math.max(DEFAULT_MAX, initial) } = options;
  return { initial, max };
}

const JITTER: Rule = [
  (value) =>
    Array.isArray(value)
      ? value.length === 2 && isDuration(value[0]) && isDuration(value[1]) && value[0] <= value[1]
      : ['none', 'full', 'equal', 'decorrelated'].includes(value as string),
  "'none', 'full', 'equal', 'decorrelated' or [min, max] in ms",
];
const GROWTH_RULES = { initial: DURATION, max: LIMIT, jitter: JITTER };

/** `wait: exponential` hands the function a retry's context in place of its arguments. */
function checkCalled(name: string, argument: unknown): void {
  if (!hasMethod(argument, 'random')) return;
  const error = new TypeError(`${PREFIX} wait must be ${name}(), not ${name}: call the function`);
  throw Object.assign(error, { cause: field(argument, 'error') });
}

/** Caps and jitters `curve`, which gives the wait before retry `n`. */
function backoff(curve: (n: number) => number, max: number, jitter: Jitter): Backoff {
  // A curve overflows to Infinity, or to NaN when it starts at 0.
  const capped = (ms: number) => Math.min(ms || 0, max, Number.MAX_SAFE_INTEGER);
  return ({ attempt, history = [], random = Math.random }) => {
    const between = (low: number, high: number) => low + random() * (high - low);
    const wait = capped(curve(attempt));
    if (jitter === 'none') return wait;
    if (jitter === 'full') return between(0, wait);
    if (jitter === 'equal') return between(wait / 2, wait);
    if (jitter !== 'decorrelated') return wait + between(...jitter);
    const first = capped(curve(1));
    const previous = history.reduce((latest, { delay }) => delay ?? latest, first);
    return capped(between(first, Math.max(first, previous * DECORRELATED_GROWTH)));
  };
}

/** Waits `initial × factor^(n-1)` ms before retry n. By default 300, doubling, with jitter. */
export function exponential(
  options: GrowthOptions & {
    /** What each wait is multiplied by. Default: 2. */
    factor?: number;
  } = {},
): Backoff {
  checkCalled('exponential', options);
  checkOptions('exponential', options, {
    ...GROWTH_RULES,
    factor: [(value) => isDuration(value) && value >= 1, 'a finite number, 1 or more'],
  });
  const { initial, max } = firstWaitAndCap(options);
  const { factor = 2, jitter = 'equal' } = options;
  return backoff((n) => initial * factor ** (n - 1), max, jitter);
}

/** Waits `initial + step × (n-1)` ms before retry n. By default 300, 600, 900 and so on. */
export function linear(
  options: GrowthOptions & {
    /** What each retry adds, in ms. Default: `initial`. */
    step?: number;
  } = {},
): Backoff {
  checkCalled('linear', options);
  checkOptions('linear', options, { ...GROWTH_RULES, step: DURATION });
  const { initial, max } = firstWaitAndCap(options);
  const { step = initial, jitter = 'none' } = options;
  return backoff((n) => initial + step * (n - 1), max, jitter);
}

/** Waits `initial` ms × 1, 1, 2, 3, 5 and so on. By default `initial` is 300. */
export function fibonacci(options: GrowthOptions = {}): Backoff {
  checkCalled('fibonacci', options);
  checkOptions('fibonacci', options, GROWTH_RULES);
  const { initial, max } = firstWaitAndCap(options);
  const { jitter = 'none' } = options;
  const curve = (n: number) => {
    let [current, next] = [initial, initial];
    for (let i = 1; i < n && current > 0 && current < max; i++) {
      [current, next] = [next, current + next];
    }
    return current;
  };
  return backoff(curve, max, jitter);
}

/** Waits `ms` before every retry. `jitter` defaults to `'none'`. */
export function fixed(ms: number, options: Pick<GrowthOptions, 'jitter'> = {}): Backoff {
  checkCalled('fixed', ms);
  check('fixed.delay', ms, DURATION);
  checkOptions('fixed', options, { jitter: JITTER });
  return backoff(() => ms, ms * DECORRELATED_GROWTH, options.jitter ?? 'none');
}

/** Waits a random time from `min` to `max` ms. */
export function uniform(min: number, max: number): Backoff {
  checkCalled('uniform', min);
  check('uniform.min', min, DURATION);
  check('uniform.max', max, [
    (value) => isDuration(value) && value >= min,
    'a finite number of ms, min or more',
  ]);
  return fixed(0, { jitter: [min, max] });
}
