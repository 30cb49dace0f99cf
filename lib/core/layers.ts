import { checkOptions } from './check.js';
import { systemClock } from './clock.js';
import { OBSERVERS, type Policy } from './policy.js';
import { POLICY_RULES } from './policy-rules.js';
import type { Fields } from './values.js';
import { defaultWait } from './waits.js';

export const DEFAULT_POLICY: Policy = {
  // Every option is an own key, so that none is read from a polluted `Object.prototype`.
  ...Object.fromEntries(Object.keys(POLICY_RULES).map((name) => [name, undefined])),
  retries: 3,
  wait: defaultWait,
  deadline: Infinity,
  attemptTimeout: Infinity,
  maxRetryAfter: 120_000,
  clock: systemClock,
  plugins: [],
};

const ACCUMULATING: readonly string[] = ['plugins', 'withoutPlugins', 'beforeSend', ...OBSERVERS];

/**
 * Checks `layer` and lays it over `base`, changing neither. Lists are copied, so that later edits
 * by their owner do not reach the result. `name` is what errors call the layer.
 */
export function addLayer<T extends object>(base: T, layer: unknown, name: string): T {
  checkOptions(name, layer, POLICY_RULES);
  const merged = { ...base } as Fields;
  const { withoutPlugins } = layer as Partial<Policy>;
  if (withoutPlugins) {
    const { plugins = [] } = base as Partial<Policy>;
    merged.plugins = plugins.filter(
      ({ protection }) => !protection || !withoutPlugins.includes(protection),
    );
  }
  for (const [key, value] of Object.entries(layer as Fields)) {
    if (value === undefined) continue;
    if (ACCUMULATING.includes(key)) merged[key] = [...new Set([merged[key] ?? [], value].flat())];
    else if (Array.isArray(value)) merged[key] = value.slice();
    else merged[key] = key === 'idempotencyKey' && typeof value === 'object' ? { ...value } : value;
  }
  return merged as T;
}
