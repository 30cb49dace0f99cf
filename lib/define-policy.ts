import type { RetryPolicy } from './axios/types.js';
import { addLayer } from './core/layers.js';
import { REVIEW, type ReviewingPlugin } from './core/plugin-review.js';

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
    (below, layer = {}) => reviewPlugins(below, addLayer(below, layer, 'policy')),
    {},
  );
  // These are `addLayer`'s copies. Plugins and the clock hold state and belong to the caller.
  for (const value of Object.values(policy)) if (Array.isArray(value)) Object.freeze(value);
  Object.freeze(policy.idempotencyKey);
  return Object.freeze(policy) as Preset;
}

/** Shows each plugin that a layer has added those that remain from the layers below. */
function reviewPlugins(below: RetryPolicy, merged: RetryPolicy): RetryPolicy {
  const { plugins = [] } = merged;
  const earlier = plugins.filter((plugin) => below.plugins?.includes(plugin));
  for (const plugin of plugins) {
    if (!earlier.includes(plugin)) (plugin as ReviewingPlugin)[REVIEW]?.(earlier);
  }
  return merged;
}
