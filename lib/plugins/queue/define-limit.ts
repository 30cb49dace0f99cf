import type { PluginContext, RetryPlugin } from '../../axios/types.js';
import type { PluginCall } from '../../core/plugin.js';
import type { Clock, ProtectionName } from '../../core/types.js';
import { Keyed } from '../shared/keyed.js';
import { keyOf, type KeyOption } from '../shared/options.js';
import type { Resource } from './resource.js';
import { admitJointly, admitStep, type Limit } from './steps.js';

/** A plugin that holds attempts back in a queue. */
export interface QueueingPlugin extends RetryPlugin {
  /** How many attempts this plugin is holding back under one key, or under all keys. */
  queued(key?: string): number;
}

interface LimitDefinition<R extends Resource> extends KeyOption {
  protection: ProtectionName;
  admitOrder: number;
  /** Makes the resource for a key. `clock` is that of the first call to use the key. */
  create: (clock: Clock, key: string) => R;
}

/** Makes the plugin for a limit that keeps one resource for each key. */
export function defineLimit<R extends Resource>(
  definition: LimitDefinition<R>,
): { plugin: QueueingPlugin; resources: ReadonlyMap<string, R> } {
  const { protection, admitOrder, create } = definition;
  const keyed = new Keyed((clock, key) => {
    const resource = create(clock, key);
    resource.hasKeyFunction = typeof definition.key === 'function';
    return resource;
  });
  const limit: Limit = {
    resourceFor: (context, call) => keyed.get(keyOf(definition, context), call.clock),
    isPause: protection === 'sharedCooldown',
    jointly: admitJointly,
  };
  const admit = (context: PluginContext, call: PluginCall) => admitStep([limit], context, call);
  const queued = (key?: string) =>
    key === undefined
      ? [...keyed.states.values()].reduce((sum, resource) => sum + resource.queued, 0)
      : (keyed.states.get(key)?.queued ?? 0);
  return {
    plugin: { protection, admitOrder, admit: Object.assign(admit, limit), queued },
    resources: keyed.states,
  };
}
