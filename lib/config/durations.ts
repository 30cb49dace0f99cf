// Durations in data: a number of ms, or text with units.
import { invalid } from '../core/check.js';
import { DECIMAL, parseDuration } from '../http/duration.js';
import { UNLIMITED, tidy, warn, type Reader } from './readers.js';

/** From this many on, minutes are more likely a mistyped `ms`: `250m` is over four hours. */
const UNLIKELY_MINUTES = 200;

/** A space may stand next to a unit, but not between digits. */
const compact = (text: string) =>
  tidy(text)
    .toLowerCase()
    .replace(/\s(?=[a-z])|(?<=[a-z])\s/g, '');

/** `1s2s` is a list without its commas, and `30.000` is thirty thousand to much of the world. */
const isOneDuration = (typed: string) =>
  /^([\d.]+h)?([\d.]+m)?([\d.]+s)?([\d.]+ms)?$|^\d+$/.test(typed);

/** Reads a duration, and gives no warning. */
export const anyDuration: Reader = (value, path) => {
  if (typeof value !== 'string') return value;
  if (UNLIMITED.test(tidy(value).toLowerCase())) return Infinity;
  const typed = compact(value);
  const ms = isOneDuration(typed) ? parseDuration(typed, 1) : undefined;
  if (ms === undefined)
    throw invalid(path, "a duration such as 250, '250ms', '1.5s' or '2m'", value);
  return ms;
};

/** The number and the unit of `250` or `'1.5s'`. The unit is empty where none was written. */
function amountOf(value: unknown): { amount: number; unit: string } | undefined {
  if (typeof value === 'number') return { amount: value, unit: '' };
  if (typeof value !== 'string') return undefined;
  const [, digits = '', unit = ''] = /^([\d.]+)(ms|s|m|h)?$/.exec(compact(value)) ?? [];
  return DECIMAL.test(digits) ? { amount: Number(digits), unit } : undefined;
}

/**
 * Reads a duration, and warns if it seems to be meant in another unit. A number without a unit is
 * probably seconds if it has a fraction, or is below `leastUsual` ms.
 */
const durationFrom =
  (leastUsual: number): Reader =>
  (value, path) => {
    const ms = anyDuration(value, path);
    const { amount = 0, unit } = amountOf(value) ?? {};
    if (!unit && amount > 0 && (amount < leastUsual || amount % 1 > 0)) {
      warn(path, `is read as ${amount} ms; write ${amount}s for seconds, or ${amount}ms`);
    } else if (unit === 'm' && amount >= UNLIKELY_MINUTES) {
      warn(path, `is read as ${amount} minutes; write ${amount}ms for milliseconds, or use hours`);
    }
    return ms;
  };

/** A wait before a retry, or a part of one. */
export const waitDuration = durationFrom(10);
/** A limit on a call, an attempt or the time in a queue. */
export const timeLimit = durationFrom(100);
/** A time that is usually whole seconds, such as a window or a server's `Retry-After`. */
export const period = durationFrom(1000);

/**
 * The unit that a list such as `1, 2, 4s` seems to mean for all its items: the list has one unit,
 * and rises if its small bare numbers take that unit too. `0, 100, 1s` has none.
 */
export function impliedUnit(items: readonly unknown[]): string | undefined {
  const amounts = items.flatMap((item) => amountOf(item) ?? []);
  const [unit, ...otherUnits] = new Set(amounts.map((one) => one.unit).filter(Boolean));
  const hasSmallBare = amounts.some((one) => !one.unit && one.amount > 0 && one.amount < 1000);
  const rises = amounts.every((one, index) => one.amount >= (amounts[index - 1]?.amount ?? 0));
  return unit !== 'ms' && otherUnits.length === 0 && hasSmallBare && rises ? unit : undefined;
}
