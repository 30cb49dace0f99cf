import { COUNT, check, warn } from '../core/check.js';
import { DEFAULT_POLICY, addLayer } from '../core/layers.js';
import type { HttpOptions, Policy } from '../core/policy.js';
import { field, isRecord, ownField } from '../core/values.js';
import { IDEMPOTENT_METHODS } from '../http/methods.js';
import { TRANSIENT_STATUSES } from '../http/statuses.js';
import type { BeforeSend, RetryPolicy } from './types.js';

/** A policy for requests: checked, merged, with its defaults filled in. */
export type RequestPolicy = Policy &
  HttpOptions &
  Required<
    Pick<RetryPolicy, 'statusForcelist' | 'allowedMethods' | 'errorKinds' | 'respectRetryAfter'>
  > & {
    beforeSend?: readonly BeforeSend[];
    /** Whether `fallback` is the request's own. */
    isFallbackOwn: boolean;
  };

export function installedPolicy(policy: unknown): RequestPolicy {
  const defaults: RequestPolicy = {
    ...DEFAULT_POLICY,
    statusForcelist: TRANSIENT_STATUSES,
    allowedMethods: IDEMPOTENT_METHODS,
    errorKinds: ['connect', 'network', 'timeout'],
    respectRetryAfter: true,
    isFallbackOwn: false,
  };
  const installed = addLayer(defaults, policy, 'policy');
  // axios-retry's takes a count, an error and a config.
  if (installed.onRetry?.some(({ length }) => length > 2)) {
    warn('onRetry gets one context, and only observes. Edit the request in beforeRetry.');
  }
  return installed;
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
  if (instanceLayer === undefined && requestLayer === undefined) return installed;
  const policy = override(
    override(installed, instanceLayer, 'defaults.retry'),
    withoutInherited(requestLayer, instanceLayer),
    'retry',
  );
  const fallback = ownField(requestLayer, 'fallback');
  if (fallback && fallback !== field(instanceLayer, 'fallback'))
    return { ...policy, isFallbackOwn: true };
  // Only the topmost `false` counts: any layer above one undoes it.
  return (requestLayer ?? instanceLayer) === false ? { ...policy, retries: 0 } : policy;
}

/**
 * The policy after a request interceptor has set `retry` to `layer`. What the call is already built
 * on stays, and so does the caller's deadline, unless the layer names one.
 */
export function replaceRequestLayer(
  current: RequestPolicy,
  next: RequestPolicy,
  layer: unknown,
): RequestPolicy {
  const { clock, plugins } = current;
  const { deadline } = ownField(layer, 'deadline') ? next : current;
  const policy = { ...next, deadline, clock, plugins, beforeSend: current.beforeSend };
  return addLayer(policy, { beforeSend: next.beforeSend }, 'retry');
}

/**
 * Leaves out the lists of plugins that axios has copied from `defaults.retry`. Applied a second
 * time, they would bring back a plugin that the request drops, or drop one that the defaults add.
 */
function withoutInherited(requestLayer: unknown, instanceLayer: unknown): unknown {
  if (!isRecord(requestLayer) || !isRecord(instanceLayer)) return requestLayer;
  const own = { ...requestLayer };
  for (const name of ['plugins', 'withoutPlugins']) {
    const [list, inherited] = [own[name], instanceLayer[name]];
    if (!Array.isArray(list) || !Array.isArray(inherited)) continue;
    if (list.length === inherited.length && list.every((one, index) => one === inherited[index])) {
      own[name] = undefined;
    }
  }
  return own;
}

function override(policy: RequestPolicy, layer: unknown, name: string): RequestPolicy {
  if (layer === undefined || typeof layer === 'boolean') return policy;
  if (isRecord(layer)) return addLayer(policy, layer, name);
  check(name, layer, [COUNT[0], `a policy, a boolean, or ${COUNT[1]}`]);
  return { ...policy, retries: layer as number };
}
