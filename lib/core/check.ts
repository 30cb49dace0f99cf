import { suggest } from './suggest.js';
import { hasMethod, isFunction, isObject, isRecord } from './values.js';

/** A test for a value, and the words that complete "must be …". */
export type Rule = readonly [accepts: (value: unknown) => boolean, expected: string];
export type Rules = Readonly<Record<string, Rule>>;

export const PREFIX = 'axios-retry-policy:';

export const warn = (message: string): void => console.warn(`${PREFIX} ${message}`);

export const isDuration = (value: unknown): value is number =>
  Number.isFinite(value) && (value as number) >= 0;

const isCount = (value: unknown) => Number.isInteger(value) && (value as number) >= 0;

export const DURATION: Rule = [isDuration, 'a finite number of ms, 0 or more'];
export const LIMIT: Rule = [
  (value) => isDuration(value) || value === Infinity,
  'a number of ms, 0 or more',
];
export const TIME_LIMIT: Rule = [
  (value) => typeof value === 'number' && value > 0,
  'a number of ms above 0, or Infinity for no limit',
];
export const COUNT: Rule = [
  (value) => isCount(value) || value === Infinity,
  'a whole number, 0 or more, or Infinity',
];
export const FUNCTION: Rule = [isFunction, 'a function'];

export const withMethods = (names: readonly string[], expected: string): Rule => [
  (value) => names.every((name) => hasMethod(value, name)),
  expected,
];

/** Quotes a value for a message. An object's contents stay out, since they may be secret. */
export function describe(value: unknown, nested = false): string {
  if (typeof value === 'string') return JSON.stringify(value.slice(0, 80));
  if (Array.isArray(value) && !nested) {
    return `[${value.map((item) => describe(item, true)).join(', ')}]`;
  }
  return isFunction(value) ? 'a function' : isObject(value) ? 'an object' : String(value);
}

export const invalid = (name: string, expected: string, value: unknown): TypeError =>
  new TypeError(`${PREFIX} ${name} must be ${expected}; got ${describe(value)}`);

export function check(name: string, value: unknown, [accepts, expected]: Rule): void {
  if (!accepts(value)) throw invalid(name, expected, value);
}

/** Checks every option of an object. `undefined` always passes, because it inherits. */
export function checkOptions(name: string, options: unknown, rules: Rules): void {
  if (!isRecord(options)) throw invalid(name, 'an object', options);
  const known = Object.keys(rules);
  for (const [key, value] of Object.entries(options)) {
    const rule = known.includes(key) && rules[key];
    if (!rule) {
      const meant = suggest(key, known);
      const advice = meant ? `use ${meant}` : `options: ${known.join(', ')}`;
      const error = invalid(`${name}.${key}`, `left out (${advice})`, value);
      if (meant === 'retryIf') error.message += '. retryIf gets a context, and cannot allow a POST';
      throw error;
    }
    if (value !== undefined) check(`${name}.${key}`, value, rule);
  }
}
