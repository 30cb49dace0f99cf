import type { PluginContext, RetryPlugin } from '../../axios/types.js';
import type { Admission, JointAdmit, PluginCall } from '../../core/plugin.js';
import type { Awaitable, Clock, ProtectionName } from '../../core/types.js';
import { isThenable } from '../../core/values.js';
import { Keyed } from '../support/keyed.js';
import { keyOf, type KeyOption } from '../support/options.js';
import { sharedQueue } from './queue.js';
import type { Resource } from './resource.js';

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

/** What a limit's `admit` carries. A program that replaces `admit` thereby replaces this too. */
interface LimitAdmit extends JointAdmit<PluginContext> {
  resourceFor(context: PluginContext, call: PluginCall): Resource;
  isPause: boolean;
}

function limitOf(plugin: { admit?: unknown } | undefined): LimitAdmit | undefined {
  const admit = plugin?.admit as Partial<LimitAdmit> | undefined;
  return admit?.resourceFor && (admit as LimitAdmit);
}

/** Makes the plugin for a limit that keeps one resource for each key. */
export function defineLimit<R extends Resource>(
  definition: LimitDefinition<R>,
): { plugin: QueueingPlugin; resources: ReadonlyMap<string, R> } {
  const { protection, admitOrder, create } = definition;
  const keyed = new Keyed((clock, key) => {
    const resource = create(clock, key);
    resource.hasOwnKey = typeof definition.key === 'function';
    return resource;
  });
  const limit: LimitAdmit = {
    resourceFor: (context, call) => keyed.get(keyOf(definition, context), call.clock),
    isPause: protection === 'sharedCooldown',
    jointly: admitJointly,
  };
  const admitAlone = (context: PluginContext, call: PluginCall) => admit([limit], context, call);
  const queued = (key?: string) =>
    key === undefined
      ? [...keyed.states.values()].reduce((sum, resource) => sum + resource.queued, 0)
      : (keyed.states.get(key)?.queued ?? 0);
  return {
    plugin: { protection, admitOrder, admit: Object.assign(admitAlone, limit), queued },
    resources: keyed.states,
  };
}

function admit(
  limits: readonly LimitAdmit[],
  context: PluginContext,
  call: PluginCall,
): Awaitable<Admission> {
  const queue = sharedQueue();
  // A plugin and a copy of it name the same resource.
  const resources = [...new Set(limits.map((limit) => limit.resourceFor(context, call)))];
  return queue.admit({ call, resources, ticket: queue.ticketOf(call, context.attempt) });
}

/**
 * Limits that follow each other in `admitOrder` are taken in one step, when the last is asked.
 *
 * A user's plugin comes between the pause and the other limits by default. It is still asked after
 * the pause, but the pause is only waited out there, and is taken with the last of the limits.
 */
function admitJointly(
  plugins: readonly RetryPlugin[],
  index: number,
  context: PluginContext,
  call: PluginCall,
): Awaitable<Admission> {
  if (limitOf(plugins[index + 1])) return undefined;
  let first = index;
  while (limitOf(plugins[first - 1])) first -= 1;
  const limitsIn = (from: number, to?: number) =>
    plugins.slice(from, to).flatMap((plugin) => limitOf(plugin) ?? []);
  const limits = limitsIn(first, index + 1);
  const isPause = (limit: LimitAdmit) => limit.isPause;

  if (limitsIn(index + 1).length === 0)
    return admit([...limitsIn(0, first).filter(isPause), ...limits], context, call);
  const others = limits.filter((limit) => !isPause(limit));
  if (others.length > 0) return admit(others, context, call);
  const answer = admit(limits, context, call);
  return isThenable(answer) ? answer.then(giveBack) : giveBack(answer);
}

/** Releases a permit at once, and passes a refusal on. */
function giveBack(answer: Admission): Admission {
  if (answer && 'reason' in answer) return answer;
  answer?.release?.();
  return undefined;
}
