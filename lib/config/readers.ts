// Readers turn a value as a person typed it into the value that an option takes. What a reader
// does not recognise it passes on unchanged, for the option's own rule to refuse by name.
import { PREFIX, check, describe, invalid, type Rule } from '../core/check.js';
import { isRecord, isThenable, type Fields } from '../core/values.js';
import { DECIMAL, parseDuration } from '../http/duration.js';

/** `path` is what errors call the value. */
export type Reader = (value: unknown, path: string) => unknown;
export type Readers = Readonly<Record<string, Reader>>;

const UNLIMITED = /^(infinite|infinity|unlimited)$/;
const TRUE = /^(true|yes|on|1)$/;
const FALSE = /^(false|no|off|0)$/;

/** Without the spaces around it, or the comma that a line copied from a list ends in. */
export const tidy = (text: string): string =>
  text
    .trim()
    .replace(/^,+|,+$/g, '')
    .trim();

/** Makes `maxRetryAfter`, `max_retry_after` and `MAX-RETRY-AFTER` the same. */
const fold = (name: string) => name.toLowerCase().replace(/[\s_-]/g, '');

export const findName = (name: unknown, names: readonly string[]): string | undefined =>
  typeof name === 'string' ? names.find((known) => fold(known) === fold(tidy(name))) : undefined;

const fromText =
  (read: (word: string) => unknown): Reader =>
  (value) =>
    typeof value === 'string' ? (read(tidy(value).toLowerCase()) ?? value) : value;

export const text: Reader = (value) => (typeof value === 'string' ? value.trim() : value);

export const word: Reader = fromText((typed) => typed);

export const number: Reader = fromText((typed) => {
  if (UNLIMITED.test(typed)) return Infinity;
  return DECIMAL.test(typed) ? Number(typed) : undefined;
});

export const flag: Reader = fromText((typed) =>
  TRUE.test(typed) ? true : FALSE.test(typed) ? false : undefined,
);

/** `1s2s` is a list without its commas, and `30.000` is thirty thousand to much of the world. */
const isOneDuration = (typed: string) =>
  /^([\d.]+h)?([\d.]+m)?([\d.]+s)?([\d.]+ms)?$|^\d+$/.test(typed);

export const duration: Reader = (value, path) => {
  if (typeof value !== 'string') return value;
  const typed = tidy(value).toLowerCase();
  if (UNLIMITED.test(typed)) return Infinity;
  // A space may stand next to a unit, but not between digits.
  const compact = typed.replace(/\s(?=[a-z])|(?<=[a-z])\s/g, '');
  const ms = isOneDuration(compact) ? parseDuration(compact, 1) : undefined;
  if (ms === undefined)
    throw invalid(path, "a duration such as 250, '250ms', '1.5s' or '2m'", value);
  return ms;
};

/** A list, one item, or text in which `separator` parts the items. */
export const listOf =
  (item: Reader, separator = /[\s,]+/): Reader =>
  (value, path) => {
    const items: unknown[] = typeof value === 'string' ? value.split(separator) : [value].flat();
    return items
      .filter((one) => typeof one !== 'string' || one.trim())
      .map((one, index) => item(one, `${path}[${index}]`));
  };

export const checked =
  (read: Reader, rule: Rule): Reader =>
  (value, path) => {
    const result = read(value, path);
    check(path, result, rule);
    return result;
  };

/** Reads an object's keys. Only names from `readers` are ever written, so none can be `__proto__`. */
export function readFields(
  data: unknown,
  path: string,
  readers: Readers,
  pathOf = (key: string) => `${path}.${key}`,
): Fields {
  // A promise or a Map has no keys to read, and would pass for an empty policy.
  if (!isRecord(data) || isThenable(data) || Symbol.iterator in data)
    throw invalid(path, 'a plain object', data);
  const names = Object.keys(readers);
  const fields: Fields = {};
  for (const [key, value] of Object.entries(data)) {
    const name = findName(key, names);
    const place = pathOf(key.replace(/[^ -~]/g, '?'));
    if (!name)
      throw new TypeError(`${PREFIX} ${place} is not an option; expected ${names.join(', ')}`);
    if (isUnset(value)) continue;
    if (name in fields)
      throw new TypeError(`${PREFIX} ${place} sets ${describe(name)} a second time`);
    fields[name] = readers[name]?.(value, place);
  }
  return fields;
}

/** A key left empty, which YAML reads as `null`. */
export const isUnset = (value: unknown): boolean =>
  value === undefined || value === null || (typeof value === 'string' && !tidy(value));
