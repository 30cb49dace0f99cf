// Built-in limits that follow each other in `admitOrder` are taken in one step. There is more than
// one step only where a user's plugin comes between them, or asks a limit itself.
import type { PluginContext, RetryPlugin } from '../../axios/types.js';
import type { Admission, JointAdmit, PluginCall } from '../../core/plugin.js';
import type { Awaitable } from '../../core/types.js';
import { field } from '../../core/values.js';
import { sharedByBuilds, sharedKey } from '../support/shared-by-builds.js';
import { sharedQueue } from './queue.js';
import type { Resource } from './resource.js';

/** What a limit's `admit` carries. A program that replaces `admit` thereby replaces this too. */
export interface Limit extends JointAdmit<PluginContext> {
  resourceFor(context: PluginContext, call: PluginCall): Resource;
  isPause: boolean;
}

/** What an attempt keeps from one step to the next, and when its admission starts over. */
interface Progress {
  attempt: number;
  ticket: number;
  /** The pauses that each step waits for, until the last step takes them. */
  pauses: Limit[];
}

const arrivals = /* @__PURE__ */ sharedByBuilds('arrivals', () => ({ count: 0 }));
// Kept on the call, because a `WeakMap` stays as large as the longest queue has been.
const PROGRESS = /* @__PURE__ */ sharedKey('progress');

function progressOf({ attempt }: PluginContext, call: PluginCall): Progress {
  const known = field(call, PROGRESS) as Progress | undefined;
  if (known && known.attempt === attempt) return known;
  const progress = { attempt, ticket: ++arrivals().count, pauses: [] };
  Reflect.set(call, PROGRESS, progress);
  return progress;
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
  const taken = resourcesOf(limits);
  const resources = pauses.length > 0 ? [...new Set([...resourcesOf(pauses), ...taken])] : taken;
  return sharedQueue().admit({ call, resources, taken, ticket });
}

/** Takes a run of neighbouring limits when the last of them is asked. */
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
  // A pause lets out only a few attempts at first. One that took such a place early would keep it
  // from other keys while it waited at a later step.
  const isLastStep = !plugins.slice(index + 1).some(limitOf);
  progress.pauses = isLastStep ? [] : limits.filter(({ isPause }) => isPause);
  const toTake = limits.filter((limit) => !progress.pauses.includes(limit));
  return admitStep(toTake, context, call);
}
