import { invalid } from '../../core/check.js';
import { field, hasOwn, isObject, type Fields } from '../../core/values.js';
import type { RequestConfig } from '../types.js';
import { copyValue, define, isPlain, prototypeOf } from './copy.js';
import { copyHeaders, headersClassOf } from './headers.js';

interface CopyOptions {
  deeply: boolean;
  prototype: object | null;
}

/** The objects and lists that axios puts on every config. They hold no others, so a spread will do. */
const FLAT_OPTIONS = ['transitional', 'env', 'adapter', 'transformRequest', 'transformResponse'];

const hasOwnProperty = field(Object.prototype, 'hasOwnProperty');

/** Inherits as little as axios's own config does, but an object made on it is quicker to fill. */
export const CONFIG_PROTOTYPE = Object.create(null, {
  hasOwnProperty: { value: hasOwnProperty, writable: true },
}) as object;

/** The same options in a new object. Like axios's own config, it may have no prototype. */
export function shallowCopy(config: RequestConfig): RequestConfig {
  return assignOwn(Object.create(prototypeOf(config)) as RequestConfig, config);
}

/** Like `Object.assign`, which is four times as slow on objects without a prototype. */
function assignOwn(
  target: RequestConfig,
  source: object,
  copy?: (name: string, value: object) => unknown,
): RequestConfig {
  const to = target as unknown as Record<PropertyKey, unknown>;
  const from = source as typeof to;
  for (const key of Object.keys(source)) {
    const value = from[key];
    if (key !== '__proto__') to[key] = copy && isObject(value) ? copy(key, value) : value;
  }
  for (const key of Object.getOwnPropertySymbols(source)) to[key] = from[key];
  return target;
}

/**
 * A copy of a request, but for its body. The options that are seldom edited are copied only if
 * `deeply`, which is for a request that the user's code will get hold of.
 */
export function copyConfig(
  config: RequestConfig,
  { deeply, prototype }: CopyOptions,
): RequestConfig {
  const copy = Object.create(prototype) as RequestConfig & Fields;
  // Like axios, we give a config without a prototype this one method.
  if (!prototype) define(copy, 'hasOwnProperty', { writable: true, value: hasOwnProperty });
  return assignOwn(copy, config, (name, value) => {
    if (name === 'headers') return copyHeaders(value);
    // Code that logs an error tends to blank these out in place.
    if (name === 'params' || name === 'auth' || name === 'proxy') return copyValue(value);
    // `retry` holds plugins, which are told apart by identity, as may be the instances of any class.
    if (!deeply || name === 'data' || name === 'retry') return value;
    if (FLAT_OPTIONS.includes(name)) {
      if (Array.isArray(value)) return [...(value as unknown[])];
      if (prototypeOf(value) === Object.prototype) return { ...value };
    }
    return isPlain(value) ? copyValue(value) : value;
  });
}

/**
 * A config of our own for what an interceptor or `beforeSend` made of `given`. That may be frozen,
 * or inherit its options. As in axios, only what it inherits from `Object.prototype` is left out.
 */
export function adoptConfig(made: unknown, given: RequestConfig, madeBy: string): RequestConfig {
  if (!isObject(made)) throw invalid(`the result of ${madeBy}`, 'a config', made);
  // axios 0.x, which has no `AxiosHeaders`, goes on with a plain object as it is.
  const usual = prototypeOf(isPlain(made) && !headersClassOf(given) ? made : given);
  let config = made as unknown as RequestConfig;
  if (prototypeOf(made) !== usual || !Object.isExtensible(made)) {
    config = assignOwn(Object.create(usual) as RequestConfig, made);
    for (let level = prototypeOf(made); level && !isRoot(level); level = prototypeOf(level)) {
      // Not only the enumerable keys, since the getters of a class count too.
      for (const key of Object.getOwnPropertyNames(level)) {
        if (key !== 'constructor') Reflect.set(config, key, made[key]);
      }
    }
  }
  return config;
}

/** Whether this is the `Object.prototype` of some realm. */
const isRoot = (prototype: object) => hasOwn(prototype, 'isPrototypeOf');
