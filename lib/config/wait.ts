// The `wait` option in data: a duration, a built-in wait by name, or a list of those.
import { DURATION, invalid } from '../core/check.js';
import { isRecord, type Fields } from '../core/values.js';
import { exponential, fibonacci, firstWaitAndCap, fixed, linear, uniform } from '../core/waits.js';
import { anyDuration, impliedUnit, waitDuration } from './durations.js';
import { fromDescription, type Factories } from './factories.js';
import {
  checked,
  findName,
  itemsOf,
  listOf,
  number,
  tidy,
  warn,
  word,
  type Reader,
} from './readers.js';

const jitter: Reader = (value, path) =>
  (Array.isArray(value) ? listOf(waitDuration) : word)(value, path);
const GROWTH = { initial: waitDuration, max: waitDuration, jitter };

function reviewCap(options: Fields, path: string): void {
  const { initial, max } = firstWaitAndCap(options);
  const growth = ['factor', 'step'].find((name) => name in options);
  if (max < initial) {
    warn(`${path}.max`, `is ${max} ms, and so cuts even the first wait of ${initial} ms`);
  } else if (max === initial && growth && !('max' in options)) {
    warn(`${path}.${growth}`, `has no effect: set max to let the wait grow past ${max} ms`);
  }
}

const WAITS: Factories = {
  exponential: { create: exponential, options: { ...GROWTH, factor: number }, review: reviewCap },
  linear: { create: linear, options: { ...GROWTH, step: waitDuration }, review: reviewCap },
  fibonacci: { create: fibonacci, options: GROWTH, review: reviewCap },
  fixed: {
    create: ({ delay, ...rest }: { delay: number }) => fixed(delay, rest),
    options: { delay: waitDuration, jitter },
  },
  uniform: {
    create: ({ min, max }: { min: number; max: number }) => uniform(min, max),
    options: { min: waitDuration, max: waitDuration },
  },
};

const oneWait = (value: unknown, path: string, duration: Reader) =>
  isRecord(value) || findName(value, Object.keys(WAITS))
    ? fromDescription(WAITS, value, path)
    : checked(duration, DURATION)(value, path);

// `1,5s` and `1,500` are single numbers to many people, and `1,000` is a list to nobody.
const COMMA_INSIDE_NUMBER = /^\d{1,2},\d+$|(^|[\s,])\d+,\d+\s?[a-z]|\d,0\d/i;

export const wait: Reader = (value, path) => {
  const typed = typeof value === 'string' ? tidy(value) : '';
  if (COMMA_INSIDE_NUMBER.test(typed)) {
    throw invalid(path, "a duration with a point, '1.5s', or a list with units, '1s, 5s'", value);
  }
  if (!Array.isArray(value) && !typed.includes(',')) return oneWait(value, path, waitDuration);

  const items = itemsOf(value, /,/);
  if (items.length === 0) throw invalid(path, 'a duration, or a list of one or more', value);
  const unit = impliedUnit(items);
  if (unit)
    warn(path, `has numbers without a unit, which are read as ms; add ${unit} or ms to each`);
  // The warning for the list stands for those of its items.
  const duration = unit ? anyDuration : waitDuration;
  return items.map((item, index) => oneWait(item, `${path}[${index}]`, duration));
};
