// Request headers come as `AxiosHeaders` or as a plain object. In the instance's defaults, and in
// axios 0.27 until they are sent, they are also grouped under `common` and the method's name.
import { field, hasMethod, isObject, isRecord, ownField, type Fields } from '../../core/values.js';
import type { Instance, RequestConfig } from '../types.js';
import { copyValue, prototypeOf } from './copy.js';

interface HasHeaders {
  headers?: unknown;
  method?: string;
}

/** `AxiosHeaders`, which axios 0.27 lacks. */
export interface HeadersClass {
  new (headers: unknown): RequestConfig['headers'];
  from(headers: unknown): RequestConfig['headers'];
}

/** Taken from a config that axios has merged, since an app may hold two copies of axios. */
export function headersClassOf({ headers }: HasHeaders): HeadersClass | undefined {
  const Headers = isObject(headers) && field(prototypeOf(headers), 'constructor');
  return hasMethod(headers, 'normalize') ? (Headers as HeadersClass) : undefined;
}

/** A copy of the same class. Lists of values and groups are copied too. */
export function copyHeaders<T extends object>(headers: T): T {
  const copy = Object.create(prototypeOf(headers)) as T;
  for (const name of Object.keys(headers) as (keyof T)[]) copy[name] = copyValue(headers[name]);
  return copy;
}

/** The groups that apply, weakest first. */
const groupsOf = ({ headers, method = 'get' }: HasHeaders): Fields[] =>
  [ownField(headers, 'common'), ownField(headers, method), headers].filter(isRecord);

/** Every place where the header is set, weakest first. */
const placesOf = (request: HasHeaders, name: string) =>
  groupsOf(request).flatMap((group) =>
    Object.keys(group)
      .filter((key) => key.toLowerCase() === name.toLowerCase())
      .map((key) => ({ group, key })),
  );

export function getHeader(request: HasHeaders, name: string): unknown {
  return placesOf(request, name).reduce<unknown>(
    (value, { group, key }) => group[key] ?? value,
    undefined,
  );
}

/** Sets a header where it already is, so that it keeps its rank. `undefined` removes it. */
export function setHeader(request: HasHeaders, name: string, value: unknown): void {
  const places = placesOf(request, name);
  if (value !== undefined) {
    const { group, key } = places.pop() ?? { group: (request.headers ??= {}) as Fields, key: name };
    group[key] = value;
  }
  for (const { group, key } of places) Reflect.deleteProperty(group, key);
}

/** The same on a copy of the headers: an interceptor may have put an object there that other requests use too. */
export function setHeaderOnCopy(request: HasHeaders, name: string, value: unknown): void {
  if (isObject(request.headers)) request.headers = copyHeaders(request.headers);
  setHeader(request, name, value);
}

/** Where a header is set in several spellings, gives the first the value that wins, and drops the rest. */
export function unifySpellings(request: HasHeaders, name: string): void {
  const [first, ...rest] = placesOf(request, name);
  if (!first) return;
  for (const { group, key } of rest) {
    first.group[first.key] = group[key];
    Reflect.deleteProperty(group, key);
  }
}

/** A flat copy of the headers that apply. It may also hold the groups themselves. */
export const flattenHeaders = (request: HasHeaders): Fields =>
  Object.assign({}, ...groupsOf(request)) as Fields;

export const isMultipart = (request: HasHeaders): boolean =>
  /multipart\//i.test(String(getHeader(request, 'content-type')));

export const readDefaultHeaders = ({ defaults }: Instance, method?: string): Fields =>
  flattenHeaders({ headers: defaults.headers, method });

/**
 * Applies a change in the instance's default headers, wherever the request has not chosen its own
 * value. A header that had no default before is added only if `addNew`.
 */
export function applyNewDefaults(
  request: HasHeaders,
  before: Fields,
  now: Fields,
  addNew: boolean,
): void {
  for (const name of Object.keys({ ...before, ...now })) {
    const [old, current] = [ownField(before, name), ownField(now, name)];
    if (old === current || isRecord(old ?? current)) continue;
    const places = placesOf(request, name);
    // A request opts out of a default by setting the header to `undefined`, which gives it a place.
    const isUntouched = places.every(({ group, key }) => old !== undefined && group[key] === old);
    const followsDefault = old
      ? String(getHeader(request, name)) === String(ownField(before, name))
      : addNew && isUntouched;
    if (followsDefault) setHeader(request, name, current);
  }
}
