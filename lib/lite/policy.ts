import { isFunction, isObject, type Fields } from '../core/values.js';
import { IDEMPOTENT_METHODS } from '../http/methods.js';
import { TRANSIENT_STATUSES } from '../http/statuses.js';
import { refuse } from './refuse.js';
import type { Config, Instance, RetryContext, RetryPolicy } from './types.js';

/** A policy that is checked and merged, with its defaults filled in. */
export interface Policy extends Required<Omit<RetryPolicy, 'retryIf' | 'onRetry'>> {
  retryIf?: RetryPolicy['retryIf'];
  onRetry: ((context: RetryContext & { delay: number }) => unknown)[];
}

export const DEFAULT_POLICY: Policy = {
  retries: 3,
  // The main entry's `exponential()`: from 300 ms, doubling up to 30 s, less up to half for jitter.
  wait: ({ attempt, random }) => (Math.min(150 * 2 ** attempt, 30_000) * (1 + random())) / 2,
  statusForcelist: TRANSIENT_STATUSES,
  allowedMethods: IDEMPOTENT_METHODS,
  respectRetryAfter: true,
  maxRetryAfter: 120_000,
  onRetry: [],
};

const isAmount = (value: unknown): value is number => typeof value === 'number' && value >= 0;
export const isDuration = (value: unknown): value is number => isAmount(value) && value < Infinity;

/** What each option accepts. The list is closed: any other option belongs to the main entry. */
const RULES: Record<string, ((value: unknown) => boolean) | null> = {
  // Or `constructor` would pass for an option.
  __proto__: null,
  retries: (value) => isAmount(value) && value === Math.floor(value),
  wait: (value) =>
    [value].flat().length > 0 &&
    [value].flat().every((step) => isDuration(step) || isFunction(step)),
  statusForcelist: (value) =>
    Array.isArray(value) &&
    value.every((one) => (isAmount(one) ? /^\d\d\d$/ : /^[45]xx$/).test(one as string)),
  allowedMethods: (value) =>
    value === 'all' ||
    (Array.isArray(value) && value.every((one) => typeof one === 'string' && /^[\w-]+$/.test(one))),
  respectRetryAfter: (value) => typeof value === 'boolean',
  maxRetryAfter: isAmount,
  retryIf: isFunction,
  onRetry: (value) => [value].flat().every(isFunction),
};

/** Checks `layer` and lays it over `base`, changing neither. `name` is what errors call the layer. */
export function addLayer(base: Policy, layer: unknown, name: string): Policy {
  if (!isObject(layer)) refuse(`${name} cannot be ${layer as string}`);
  const policy: Fields = { ...base };
  for (const [key, value] of Object.entries(layer)) {
    const accepts =
      RULES[key] ??
      refuse(
        `${name}.${key} is not in lite (${Object.keys(RULES).join(', ')}); see the main entry`,
      );
    if (value === undefined) continue;
    if (!accepts(value)) refuse(`${name}.${key} cannot be the ${typeof value} ${value as string}`);
    policy[key] = Array.isArray(value) ? [value].flat() : value;
  }
  // Observers accumulate, each once.
  return { ...policy, onRetry: [...new Set([base.onRetry, policy.onRetry].flat())] } as Policy;
}

/**
 * Lays `defaults.retry` and the request's `retry` over the installed policy. axios has merged
 * those two already, but in its merge a count wipes out an object and observers replace each other.
 */
export function policyForRequest(installed: Policy, instance: Instance, config: Config): Policy {
  let policy = override(installed, instance.defaults.retry, 'defaults.retry');
  policy = override(policy, config.retry, 'retry');
  // Only the topmost `false` counts: any layer above one undoes it.
  return config.retry === false ? { ...policy, retries: 0 } : policy;
}

function override(policy: Policy, layer: unknown, name: string): Policy {
  if (layer === undefined || typeof layer === 'boolean') return policy;
  return addLayer(policy, isObject(layer) ? layer : { retries: layer }, name);
}
