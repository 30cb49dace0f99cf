import { COUNT, check } from '../core/check.js';
import { DEFAULT_POLICY, addLayer } from '../core/layers.js';
import type { HttpOptions, Policy } from '../core/policy.js';
import { field, isRecord } from '../core/values.js';
import { IDEMPOTENT_METHODS } from '../http/methods.js';
import { TRANSIENT_STATUSES } from '../http/statuses.js';
import type { RetryPolicy } from './types.js';

/** A policy for requests: checked, merged, with its defaults filled in. */
export type RequestPolicy = Policy &
  HttpOptions &
  Required<
    Pick<RetryPolicy, 'statusForcelist' | 'allowedMethods' | 'errorKinds' | 'respectRetryAfter'>
  > & {
    /** Whether `fallback` is the request's own. */
    isFallbackOwn?: boolean;
  };

export function installedPolicy(policy: unknown): RequestPolicy {
  const defaults: RequestPolicy = {
    ...DEFAULT_POLICY,
    statusForcelist: TRANSIENT_STATUSES,
    allowedMethods: IDEMPOTENT_METHODS,
    errorKinds: ['connect', 'network', 'timeout'],
    respectRetryAfter: true,
  };
  return addLayer(defaults, policy, 'policy');
}

/**
 * Lays `defaults.retry` and the request's `retry` over the installed policy. axios has merged
 * those two already, but in its merge a count wipes out an object and observers replace each other.
 */
export function policyForRequest(
  installed: RequestPolicy,
  instanceLayer: unknown,
  requestLayer: unknown,
): RequestPolicy {
  const policy = override(
    override(installed, instanceLayer, 'defaults.retry'),
    requestLayer,
    'retry',
  );
  const fallback = field(requestLayer, 'fallback');
  if (fallback && fallback !== field(instanceLayer, 'fallback'))
    return { ...policy, isFallbackOwn: true };
  // Only the topmost `false` counts: any layer above one undoes it.
  return (requestLayer ?? instanceLayer) === false ? { ...policy, retries: 0 } : policy;
}

function override(policy: RequestPolicy, layer: unknown, name: string): RequestPolicy {
  if (layer === undefined || typeof layer === 'boolean') return policy;
  if (isRecord(layer)) return addLayer(policy, layer, name);
  check(name, layer, [COUNT[0], `a policy, a boolean, or ${COUNT[1]}`]);
  return { ...policy, retries: layer as number };
}
