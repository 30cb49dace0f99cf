// The engine asks plugins to `admit` one by one, but the queue needs an attempt's limits together.
// So built-in limits that follow each other in `admitOrder` are taken in one step. There is a second
// step only if a user's plugin comes between them, or calls a limit's `admit` itself.
import type { PluginContext, RetryPlugin } from '../../axios/types.js';
import type { Admission, JointAdmit, PluginCall } from '../../core/plugin.js';
import type { Awaitable } from '../../core/types.js';
import { field } from '../../core/values.js';
import { sharedByBuilds, sharedKey } from '../shared/across-builds.js';
import { sharedQueue } from './queue.js';
import type { Resource } from './resource.js';

/**
 * The properties of a built-in limit's `admit` function. They are not on the plugin, so that a copy
 * such as `{ ...limit, admit: mine }` is an ordinary plugin, and its own `admit` is called.
 */
export interface Limit extends JointAdmit<PluginContext> {
  resourceFor(context: PluginContext, call: PluginCall): Resource;
  /** Whether it is `sharedCooldown`, which every step waits for and only the last one takes. */
  isPause: boolean;
}

/** What an attempt keeps from one step to the next, and when its admission starts over. */
interface Progress {
  attempt: number;
  ticket: number;
  /** The pauses that each step waits for, until the last step takes them. */
  pauses: Limit[];
  /** Whether the call's next attempt gets the same ticket. */
  keepsPlace?: boolean;
}

const arrivals = /* @__PURE__ */ sharedByBuilds('arrivals', () => ({ count: 0 }));
// Kept on the call, because a `WeakMap` stays as large as the longest queue has been.
const PROGRESS = /* @__PURE__ */ sharedKey('progress');

function progressOf({ attempt }: PluginContext, call: PluginCall): Progress {
  const known = field(call, PROGRESS) as Progress | undefined;
  if (known && known.attempt === attempt) return known;
  const ticket = known?.keepsPlace ? known.ticket : ++arrivals().count;
  const progress = { attempt, ticket, pauses: [] };
  Reflect.set(call, PROGRESS, progress);
  return progress;
}

/** Lets the call's next attempt stand where its last one stood, and not at the back of the queue. */
export function keepPlace(call: PluginCall): void {
  const progress = field(call, PROGRESS) as Progress | undefined;
  if (progress) progress.keepsPlace = true;
}

function limitOf(plugin: { admit?: unknown } | undefined): Limit | undefined {
  const admit = plugin?.admit as Partial<Limit> | undefined;
  return admit?.resourceFor && (admit as Limit);
}

/** Takes these limits, all at once or none. */
export function admitStep(
  limits: readonly Limit[],
  context: PluginContext,
  call: PluginCall,
): Awaitable<Admission> {
  const { ticket, pauses } = progressOf(context, call);
  // A plugin and a copy of it name the same resource.
  const resourcesOf = (some: readonly Limit[]) => [
    ...new Set(some.map((limit) => limit.resourceFor(context, call))),
  ];
  const toTake = resourcesOf(limits);
  const resources = pauses.length > 0 ? [...new Set([...resourcesOf(pauses), ...toTake])] : toTake;
  return sharedQueue().admit({ call, resources, toTake, ticket });
}

/** Asked of each built-in limit in turn. The last of a run of neighbours takes them all. */
export function admitJointly(
  plugins: readonly RetryPlugin[],
  index: number,
  context: PluginContext,
  call: PluginCall,
): Awaitable<Admission> {
  if (limitOf(plugins[index + 1])) return undefined;
  const run: Limit[] = [];
  for (let limit; (limit = limitOf(plugins[index - run.length]));) run.unshift(limit);
  const progress = progressOf(context, call);
  const limits = [...new Set([...progress.pauses, ...run])];
  // After a pause only a few attempts may be in flight. An attempt that took one of those places in
  // an early step would keep it from other keys while it waited in a later step.
  const isLastStep = !plugins.slice(index + 1).some(limitOf);
  progress.pauses = isLastStep ? [] : limits.filter(({ isPause }) => isPause);
  const toTake = limits.filter((limit) => !progress.pauses.includes(limit));
  return admitStep(toTake, context, call);
}
