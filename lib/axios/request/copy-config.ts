import { invalid } from '../../core/check.js';
import { field, hasOwn, isObject, type Fields } from '../../core/values.js';
import type { Attempt } from '../attempt.js';
import type { RequestConfig } from '../types.js';
import { copyValue, define, isPlain, prototypeOf } from './copy.js';
import { copyHeaders } from './headers.js';

/** Options that code which logs an error tends to blank out in place. */
const ALWAYS_COPIED = ['params', 'auth', 'proxy'];
/** `retry` holds plugins, which are told apart by identity. The other two have their own rules. */
const NOT_COPIED_AS_OPTIONS = [...ALWAYS_COPIED, 'retry', 'headers', 'data'];

/** The same options in a new object. Like axios's own config, it may have no prototype. */
export function shallowCopy(config: RequestConfig): RequestConfig {
  return assignOwn(Object.create(prototypeOf(config)) as RequestConfig, config);
}

/** Like `Object.assign`, which is four times as slow on objects without a prototype. */
function assignOwn(target: RequestConfig, source: object): RequestConfig {
  const [to, from] = [target, source] as unknown as [Fields, Fields];
  for (const key of Object.keys(source)) if (key !== '__proto__') to[key] = from[key];
  for (const key of Object.getOwnPropertySymbols(source))
    Reflect.set(to, key, Reflect.get(from, key));
  return target;
}

/**
 * A copy of a request. The body and the options that are seldom edited are copied only if
 * `deeply`, which is for a request that the user's code will get hold of.
 */
export function copyConfig(config: RequestConfig, { deeply }: { deeply: boolean }): RequestConfig {
  const copy = shallowCopy(config) as RequestConfig & Fields;
  // axios gives a config without a prototype this one method.
  if (hasOwn(config, 'hasOwnProperty')) {
    define(copy, 'hasOwnProperty', {
      writable: true,
      value: field(config, 'hasOwnProperty'),
    });
  }
  if (isObject(copy.headers)) copy.headers = copyHeaders(copy.headers);
  for (const key of ALWAYS_COPIED) if (hasOwn(copy, key)) copy[key] = copyValue(copy[key]);
  for (const key of deeply ? Object.keys(copy) : []) {
    // Another library may tell its own class instances apart by identity.
    if (isPlain(copy[key]) && !NOT_COPIED_AS_OPTIONS.includes(key))
      copy[key] = copyValue(copy[key]);
  }
  if (deeply && hasOwn(copy, 'data')) copy.data = copyValue<unknown>(copy.data);
  return copy;
}

/**
 * Makes what an interceptor or `beforeSend` returned the attempt's config. It may be frozen, or
 * inherit its options. As in axios, only what it inherits from `Object.prototype` is left out.
 */
export function adoptConfig(attempt: Attempt, made: unknown, madeBy: string): void {
  if (!isObject(made)) throw invalid(`the result of ${madeBy}`, 'a config', made);
  const usual = prototypeOf(attempt.config);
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
  config.retryState = attempt.call.state;
  attempt.config = config;
}

/** Whether this is the `Object.prototype` of some realm. */
const isRoot = (prototype: object) => hasOwn(prototype, 'isPrototypeOf');
