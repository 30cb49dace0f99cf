// Deep copies of the user's values. A copy must never fail or change the first attempt, so it runs
// none of the user's constructors or computed getters, and shares whatever it cannot copy.
import { field, hasMethod, hasOwn, isObject, type Fields } from '../../core/values.js';
import { copyNodeForm, isNodeForm } from '../node/index.js';
import { isStream } from '../streams.js';

/** The copy of each object met so far, which keeps shared and cyclic references as they are. */
type Copies = Map<object, object>;

export const prototypeOf = (value: object) => Object.getPrototypeOf(value) as object | null;

/** An array, a plain object, or an instance of a class without methods: all its state is in view. */
export function isData(value: unknown): value is Fields {
  if (!isObject(value)) return false;
  // The walk ends at the `Object.prototype` or `Array.prototype` of any realm.
  for (let level = prototypeOf(value); level && prototypeOf(level); level = prototypeOf(level)) {
    if (Array.isArray(level)) return true;
    if (Reflect.ownKeys(level).some((key) => key !== 'constructor')) return false;
  }
  return true;
}

/** An array or a plain object, from any realm. */
export const isPlain = (value: unknown): boolean =>
  Array.isArray(value) || (isObject(value) && !prototypeOf(prototypeOf(value) ?? Object.prototype));

/** The items of a list, or the values of an object's fields. It runs no getter. */
export const valuesOf = (data: object): unknown[] =>
  Array.isArray(data)
    ? data
    : Object.keys(data).map((key): unknown => Object.getOwnPropertyDescriptor(data, key)?.value);

const isDate = (value: object): value is Date => prototypeOf(value) === Date.prototype;

/** An instance of a class of the user's that has methods, and so perhaps private state. */
export const isClassInstance = (value: unknown): value is Fields =>
  isObject(value) &&
  Object.prototype.toString.call(value) === '[object Object]' &&
  !isData(value) &&
  !isStream(value);

/**
 * A copy that edits to the original cannot reach. Buffers, blobs, streams and instances of classes
 * with methods are shared: they are too large to copy, or may have state that a copy would lack.
 */
export const copyValue = <T>(value: T): T => orShared(value, copyOnce);

/** Copies an object's fields deeply and keeps its class, even if that has methods. */
export const copyFields = <T extends object>(value: T): T => orShared(value, copyObject);

function orShared<T>(value: T, copy: (value: object, copies: Copies) => unknown): T {
  try {
    return isObject(value) ? (copy(value, new Map()) as T) : value;
  } catch {
    // A revoked proxy, say, or nesting that is too deep for the stack.
    return value;
  }
}

function copyOnce(value: unknown, copies: Copies): unknown {
  if (!isObject(value)) return value;
  const known = copies.get(value);
  if (known) return known;
  if (isData(value)) return copyObject(value, copies);
  if (isDate(value)) return new Date(value);
  if (isNodeForm(value)) return copyNodeForm(value);
  return isEntryList(value) ? copyEntries(value) : value;
}

function copyObject(source: object, copies: Copies): object {
  const copy = Array.isArray(source) ? copyItems(source, copies) : copyProperties(source, copies);
  const prototype = prototypeOf(source);
  return prototype === prototypeOf(copy)
    ? copy
    : (Object.setPrototypeOf(copy, prototype) as object);
}

function copyItems(source: unknown[], copies: Copies): object {
  const copy: unknown[] = [];
  copies.set(source, copy);
  // `forEach` keeps the holes of a sparse array.
  Array.prototype.forEach.call(source, (item, index) => (copy[index] = copyOnce(item, copies)));
  copy.length = source.length;
  return hasOwn(source, 'toJSON') ? Object.assign(copy, { toJSON: field(source, 'toJSON') }) : copy;
}

function copyProperties(source: object, copies: Copies): object {
  const copy: Record<PropertyKey, unknown> = {};
  copies.set(source, copy);
  for (const key of keysOf(source)) {
    const property = Object.getOwnPropertyDescriptor(source, key) as Property;
    const { enumerable } = property;
    // A getter that has a setter is not computed. It is a field that Vue or MobX watches.
    if (property.get && !property.set && hasOwn(property, 'get')) {
      define(copy, key, { enumerable, get: (): unknown => Reflect.get(source, key) });
      continue;
    }
    const value = copyOnce(Reflect.get(source, key), copies);
    // Assigning would make the key enumerable or, for `__proto__`, change the prototype.
    if (enumerable && key !== '__proto__') copy[key] = value;
    else define(copy, key, { enumerable, writable: true, value });
  }
  return copy;
}

/** Like `Reflect.ownKeys`, which is several times as slow. */
function keysOf(source: object): PropertyKey[] {
  const names = Object.getOwnPropertyNames(source);
  const symbols = Object.getOwnPropertySymbols(source);
  return symbols.length > 0 ? [...names, ...symbols] : names;
}

interface Property {
  enumerable: boolean;
  get?: unknown;
  set?: unknown;
}

/** The descriptor has no prototype, so that a polluted `Object.prototype` adds nothing to it. */
export function define(target: object, key: PropertyKey, property: PropertyDescriptor): void {
  const descriptor = { __proto__: null, configurable: true, ...property };
  Object.defineProperty(target, key, descriptor);
}

/** Whether `source` still has the fields that `copyFields` gave to `copy`. */
export function stillMatches(copy: unknown, source: unknown, seen = new Set<unknown>()): boolean {
  if (Object.is(copy, source) || seen.has(copy) || isNodeForm(copy)) return true;
  if (!isObject(copy) || !isObject(source)) return false;
  if (isDate(copy)) return Object.is(Number(copy), Number(source));
  seen.add(copy);
  const properties = Object.entries(Object.getOwnPropertyDescriptors(copy));
  return (
    Object.keys(copy).length === Object.keys(source).length &&
    properties.every(
      ([key, one]) => hasOwn(one, 'get') || stillMatches(copy[key], source[key], seen),
    )
  );
}

/**
 * `FormData` or `URLSearchParams`, from the platform or a polyfill. A subclass does not count,
 * since its constructor is the user's, and neither does React Native's form, which has no `forEach`.
 */
function isEntryList(value: object): value is FormData {
  return (
    hasOwn(prototypeOf(value) ?? {}, Symbol.toStringTag) &&
    /^(FormData|URLSearchParams)$/.test(String(field(value, Symbol.toStringTag))) &&
    hasMethod(value, 'forEach')
  );
}

function copyEntries(entries: FormData): FormData {
  const copy = new (entries.constructor as typeof FormData)();
  entries.forEach((item, name) => {
    copy.append(name, item);
  });
  return copy;
}
