import type { RetryPolicy } from './axios/types.js';
import { addLayer } from './core/layers.js';

/** Exists only in types. It lets `retryCall` take a preset while it rejects options for HTTP. */
export interface PresetMark {
  readonly '~preset': true;
}

/** A checked, merged and frozen policy. */
export type Preset = Readonly<RetryPolicy> & PresetMark;

/**
 * Checks and merges policies into a frozen one to share. Later layers win, except that observers
 * and plugins accumulate. It fills in no defaults, so the result is a layer like any other.
 *
 * @throws TypeError if a layer has a bad value or an unknown option.
 */
export function definePolicy(...layers: (RetryPolicy | undefined)[]): Preset {
  const policy = layers.reduce<RetryPolicy>(
    (merged, layer = {}) => addLayer(merged, layer, 'policy'),
    {},
  );
  // These are `addLayer`'s copies. Plugins and the clock hold state and belong to the caller.
  for (const value of Object.values(policy)) if (Array.isArray(value)) Object.freeze(value);
  Object.freeze(policy.idempotencyKey);
  return Object.freeze(policy) as Preset;
}
