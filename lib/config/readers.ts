// Readers turn a value as a person typed it into the value that an option takes. What a reader
// does not recognise it passes on unchanged, for the option's own rule to refuse by name.
import {
  PREFIX,
  check,
  describe,
  invalid,
  warn as printWarning,
  type Rule,
} from '../core/check.js';
import { fold, suggest } from '../core/suggest.js';
import { isRecord, isThenable, type Fields } from '../core/values.js';
import { printable } from '../labels/printable.js';
import { DECIMAL } from '../http/duration.js';

/** `path` is what errors call the value. */
export type Reader = (value: unknown, path: string) => unknown;
export type Readers = Readonly<Record<string, Reader>>;

export const UNLIMITED = /^(infinite|infinity|unlimited)$/;
const TRUE = /^(true|yes|on|1)$/;
const FALSE = /^(false|no|off|0)$/;
const POINT_FOR_THOUSANDS = /^[1-9]\d{0,2}\.000$/;

/** Points out a probable slip. It is no error, because data that once loaded must keep loading. */
export const warn = (path: string, problem: string): void => printWarning(`${path} ${problem}`);

/** Without the spaces around it, or the comma that a line copied from a list ends in. */
export const tidy = (text: string): string =>
  text
    .trim()
    .replace(/^,+|,+$/g, '')
    .trim();

/** The one of `names` that `name` spells. */
export const findName = <Name extends string>(
  name: unknown,
  names: readonly Name[],
): Name | undefined =>
  typeof name === 'string' ? names.find((known) => fold(known) === fold(tidy(name))) : undefined;

const fromText =
  (read: (word: string, path: string) => unknown): Reader =>
  (value, path) =>
    typeof value === 'string' ? (read(tidy(value).toLowerCase(), path) ?? value) : value;

export const text: Reader = (value) => (typeof value === 'string' ? value.trim() : value);

export const word: Reader = fromText((typed) => typed);

export const number: Reader = fromText((typed, path) => {
  if (UNLIMITED.test(typed)) return Infinity;
  if (POINT_FOR_THOUSANDS.test(typed)) {
    warn(path, `is read as ${Number(typed)}; write thousands without a point`);
  }
  return DECIMAL.test(typed) ? Number(typed) : undefined;
});

/** What a word such as `on` or `no` means. YAML gives `1` and `0` as numbers. */
export function switchOf(value: unknown): boolean | undefined {
  if (!['string', 'number', 'boolean'].includes(typeof value)) return undefined;
  const typed = tidy(String(value)).toLowerCase();
  return TRUE.test(typed) ? true : FALSE.test(typed) ? false : undefined;
}

/** Reads a switch. `alternative` names the other form that the option takes, for the error. */
export const flag =
  (alternative?: string): Reader =>
  (value, path) => {
    const isOn = switchOf(value);
    if (isOn !== undefined) return isOn;
    throw invalid(path, alternative ? `true, false or ${alternative}` : 'true or false', value);
  };

/** The items of a list, of text in which `separator` parts them, or the one item given. */
export function itemsOf(value: unknown, separator = /[\s,]+/): unknown[] {
  const items: unknown[] = typeof value === 'string' ? value.split(separator) : [value].flat();
  return items.filter((one) => typeof one !== 'string' || one.trim());
}

export const listOf =
  <Item>(read: (value: unknown, path: string) => Item) =>
  (value: unknown, path: string): Item[] =>
    itemsOf(value).map((one, index) => read(one, `${path}[${index}]`));

export const checked =
  (read: Reader, rule: Rule): Reader =>
  (value, path) => {
    const result = read(value, path);
    check(path, result, rule);
    return result;
  };

/** The key of `data` that spells `name`, in any letter case. */
export const findKey = (data: Fields, name: string): string | undefined =>
  Object.keys(data).find((key) => findName(key, [name]));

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
    const place = pathOf(printable(key));
    if (!name) {
      const meant = suggest(key, names);
      const advice = meant ? `use ${meant}` : `expected ${names.join(', ')}`;
      throw new TypeError(`${PREFIX} ${place} is not an option; ${advice}`);
    }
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
