// The options that several plugins share.
import type { PluginContext } from '../../axios/types.js';
import { COUNT, LIMIT, isDuration, type Rule } from '../../core/check.js';
import { isFunction } from '../../core/values.js';
import { originOf } from '../../labels/target.js';

export interface KeyOption {
  /** What state is kept under: one name for all calls, or a function. Default: the origin. */
  key?: string | ((context: PluginContext) => string);
}

export interface QueueOptions extends KeyOption {
  /** How many attempts may queue under one key; more are refused at once. Default: 100,000. */
  maxQueue?: number;
}

export interface PacingOptions extends QueueOptions {
  /** An attempt that would wait longer is refused at once, in ms. Default: `Infinity`. */
  maxWait?: number;
}

export const DEFAULT_MAX_QUEUE = 100_000;

export const POSITIVE: Rule = [
  (value) => isDuration(value) && value > 0,
  'a finite number above 0',
];
export const SHARE: Rule = [
  (value) => typeof value === 'number' && value > 0 && value <= 1,
  'a number above 0, at most 1',
];
export const AT_LEAST_ONE: Rule = [
  (value) => Number.isInteger(value) && (value as number) >= 1,
  'a whole number, 1 or more',
];

export const KEY_RULES = {
  key: [
    (value) => typeof value === 'string' || isFunction(value),
    'a string or a function',
  ] as Rule,
};
export const QUEUE_RULES = { ...KEY_RULES, maxQueue: COUNT };
export const PACING_RULES = { ...QUEUE_RULES, maxWait: LIMIT };

export function keyOf({ key }: KeyOption, context: PluginContext): string {
  return typeof key === 'function' ? key(context) : (key ?? originOf(context.config));
}
