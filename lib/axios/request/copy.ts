// Deep copies of the user's values. A copy must never fail or change the first attempt, so it runs
// none of the user's constructors or computed getters, and shares whatever it cannot copy.
import { field, hasMethod, hasOwn, isObject, type Fields } from '../../core/values.js';
import { isStream } from '../streams.js';
import { copyNodeForm, isNodeForm } from './node-form.js';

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

/** An instance of a class of the user's that has methods, and so perhaps private state. */
export const hasMethods = (value: unknown): value is Fields =>
  Object.prototype.toString.call(value) === '[object Object]' && !isData(value) && !isStream(value);

/**
 * A copy that edits to the original cannot reach. Buffers, blobs, streams and instances of classes
 * with methods are shared: they are too large to copy, or may have state that a copy would lack.
 */
export const copyValue = <T>(value: T): T => orShared(value, copyOnce);

/** Copies an object's fields deeply and keeps its class, even if that has methods. */
export const copyFields = <T extends object>(value: T): T => orShared(value, copyObject);

function orShared<T>(value: T, copy: (value: object, copies: Copies) => object): T {
  try {
    return isObject(value) ? (copy(value, new Map()) as T) : value;
  } catch {
    // A revoked proxy, say, or nesting that is too deep for the stack.
    return value;
  }
}

function copyOnce(value: object, copies: Copies): object {
  const known = copies.get(value);
  if (known) return known;
  if (isData(value)) return copyObject(value, copies);
  if (isNodeForm(value)) return copyNodeForm(value);
  return isEntryList(value) ? copyEntries(value) : value;
}

function copyObject(source: object, copies: Copies): object {
  const prototype = prototypeOf(source);
  const isArray = Array.isArray(source);
  const copy = (isArray ? new Array(source.length) : {}) as Record<PropertyKey, unknown>;
  copies.set(source, copy);
  const copyOf = (value: unknown) => (isObject(value) ? copyOnce(value, copies) : value);

  for (const key of Reflect.ownKeys(source)) {
    const property = Object.getOwnPropertyDescriptor(source, key) as Property;
    const { enumerable } = property;
    // A getter with a setter is a field that a framework such as Vue watches.
    const isComputed = hasOwn(property, 'get') && !property.set;
    if (isComputed) define(copy, key, { enumerable, get: () => field(source, key) });
    else if (enumerable && !(key in copy)) copy[key] = copyOf(field(source, key));
    else if (!isArray || key !== 'length') {
      // Assigning would make it enumerable or, for `__proto__`, change the prototype.
      define(copy, key, { enumerable, writable: true, value: copyOf(field(source, key)) });
    }
  }
  return prototype === prototypeOf(copy)
    ? copy
    : (Object.setPrototypeOf(copy, prototype) as object);
}

interface Property {
  enumerable: boolean;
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
