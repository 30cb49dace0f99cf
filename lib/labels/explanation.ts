// The facts about a call that a log line and a span share.
import type { PluginContext } from '../axios/types.js';
import { internalsOf } from '../core/call-internals.js';
import type { PluginCall } from '../core/plugin.js';
import type { HttpOptions } from '../core/policy.js';
import { listsStatus } from '../http/statuses.js';

const TIME_NAMES = ['queued', 'offline', 'refreshing', 'waited', 'inFlight'] as const;

export type Times = Partial<Record<(typeof TIME_NAMES)[number], number>>;

/** Where a call's time went, in whole ms and without the zeros. */
export function timesOf(call: PluginCall): Times {
  const { state } = internalsOf(call);
  const times = TIME_NAMES.map((name) => [name, Math.round(state?.[name] ?? 0)] as const);
  return Object.fromEntries(times.filter(([, ms]) => ms > 0));
}

/** Whether the call spent time with us that its caller would put down to the server. */
export const wasHeld = ({ queued, offline, refreshing }: Times): boolean =>
  !!(queued ?? offline ?? refreshing);

/** The option that kept a call from being retried, if it ended as `not-retryable`. */
export function decidingOption(
  { config, kind, response }: PluginContext,
  call: PluginCall,
): 'statusForcelist' | 'errorKinds' | 'retryIf' | undefined {
  const { policy, state } = internalsOf(call);
  if (!policy || state?.reason !== 'not-retryable') return undefined;
  // Neither list applies to a function, or to a poll.
  if (!config || kind === 'result') return 'retryIf';
  const { errorKinds = [], statusForcelist = [] } = policy as HttpOptions;
  if (kind !== 'status') return errorKinds.some((one) => one === kind) ? 'retryIf' : 'errorKinds';
  return listsStatus(statusForcelist, response?.status ?? 0) ? 'retryIf' : 'statusForcelist';
}
