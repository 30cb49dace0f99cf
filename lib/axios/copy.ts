import { field, hasMethod, isObject, type Fields } from '../core/values.js';
import { copyNodeForm, isNodeForm } from './node-form.js';

/** An array, a plain object, or an instance of a class without methods: all its state is in view. */
export function isData(value: unknown): value is Fields {
  if (!isObject(value)) return false;
  if (Array.isArray(value)) return true;
  let prototype: unknown = Object.getPrototypeOf(value);
  if (prototype === Object.prototype) return true;
  // The root may also be another realm's Object.prototype.
  while (prototype && Object.getPrototypeOf(prototype)) {
    if (Reflect.ownKeys(prototype).some((key) => key !== 'constructor')) return false;
    prototype = Object.getPrototypeOf(prototype);
  }
  return true;
}

/**
 * Like `Object.assign`, which is four times as slow on the prototype-less objects that axios makes
 * its configs of. It also takes what a config that an interceptor has made inherits.
 */
export function assignOptions<T extends object>(target: object, config: T): T {
  const copy = target as T;
  for (const key in config) copy[key] = config[key];
  for (const key of Object.getOwnPropertySymbols(config) as (keyof T)[]) copy[key] = config[key];
  return copy;
}

/** Copies an object's fields deeply and keeps its class. */
export function copyFields<T extends object>(source: T, ancestors: unknown[] = []): T {
  ancestors.push(source);
  const copy = Array.isArray(source)
    ? source.map((item: unknown) => copyValue(item, ancestors))
    : copyRecord(source, ancestors);
  ancestors.pop();
  return copy as T;
}

function copyRecord(source: object, ancestors: unknown[]): unknown {
  const copy: Fields = { ...source };
  for (const key in copy) {
    const value = copy[key];
    if (isObject(value)) copy[key] = copyValue(value, ancestors);
  }
  const prototype = Object.getPrototypeOf(source) as object | null;
  return prototype === Object.prototype ? copy : Object.setPrototypeOf(copy, prototype);
}

/**
 * A copy that edits to the original cannot reach. Buffers, blobs, streams and instances of classes
 * with methods are shared: they are too large to copy, or may have state that a copy would lack.
 */
export function copyValue<T>(value: T, ancestors: unknown[] = []): T {
  if (!isObject(value) || ancestors.includes(value)) return value;
  if (isData(value)) return copyFields(value, ancestors);
  if (isNodeForm(value)) return copyNodeForm(value) as T;
  return isEntryList(value) ? (copyEntries(value) as T) : value;
}

/** Whether `copy`, made by `copyFields`, still has the same fields as `source`. */
export function stillMatches(copy: unknown, source: unknown): boolean {
  if (Object.is(copy, source)) return true;
  if (!isObject(copy) || !isObject(source)) return false;
  const keys = Object.keys(copy);
  return (
    keys.length === Object.keys(source).length &&
    keys.every((key) => isNodeForm(copy[key]) || stillMatches(copy[key], source[key]))
  );
}

/** `FormData` or `URLSearchParams`, which have the same methods. React Native's form lacks them. */
const isEntryList = (value: unknown): value is FormData =>
  /^(FormData|URLSearchParams)$/.test(String(field(value, Symbol.toStringTag))) &&
  hasMethod(value, 'forEach');

function copyEntries(entries: FormData): FormData {
  const copy = new (entries.constructor as typeof FormData)();
  entries.forEach((item, name) => {
    copy.append(name, item);
  });
  return copy;
}
