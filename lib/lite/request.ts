// What a retry sends: the request as it was before the first attempt, with today's default headers.
import { isObject, type Fields } from '../core/values.js';
import type { Config, Instance } from './types.js';

/** A copy that neither an adapter nor a hook can reach by editing `config` or its headers. */
export function copyRequest(config: Config): Config {
  // `AxiosHeaders` keeps each header as an own field, and axios 0.x has plain objects.
  const headers = Object.create(
    Object.getPrototypeOf(config.headers) as object,
  ) as Config['headers'];
  return {
    ...config,
    headers: Object.assign(headers, config.headers),
    params: copyValue(config.params),
    data: copyValue(config.data),
  };
}

/** The caller may reuse a form or its `params`. An instance of any other class is shared. */
function copyValue(value: unknown): unknown {
  if (!isObject(value)) return value;
  if (Array.isArray(value)) return value.map(copyValue);
  const prototype = Object.getPrototypeOf(value) as object | null;
  // The plain objects of axios 0.35 have no prototype.
  if (!prototype || !Object.getPrototypeOf(prototype)) {
    return Object.fromEntries(Object.entries(value).map(([name, one]) => [name, copyValue(one)]));
  }
  if (prototype === Date.prototype) return new Date(value as unknown as Date);
  if (prototype === URLSearchParams.prototype) return new URLSearchParams(value as never);
  // React Native's form has no `forEach`.
  if (!(value.forEach && value instanceof FormData)) return value;
  const copy = new FormData();
  (value as FormData).forEach((item, name) => copy.append(name, item));
  return copy;
}

/** The instance's default headers for this request. The result also holds the groups themselves. */
export function defaultHeaders(instance: Instance, config: Config): Fields {
  const headers = instance.defaults.headers as Record<string, Fields | undefined> | undefined;
  // A spread of several objects is many times as slow.
  return Object.assign({}, headers?.common, headers?.[config.method as string], headers);
}

/** Gives each header that came from the defaults the value that they have now, such as a new token. */
export function followDefaults(headers: Fields, before: Fields, now: Fields): void {
  for (const [name, value] of Object.entries(before)) {
    if (!value || headers[name] !== value) continue;
    if (now[name]) headers[name] = now[name];
    // eslint-disable-next-line @typescript-eslint/no-dynamic-delete -- axios 0.x cannot send `undefined`
    else delete headers[name];
  }
}
