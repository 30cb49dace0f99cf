// A call of the copy's own, so that its permits and refusals leave the real call as it is.
import type { RequestPolicy } from '../../axios/policy.js';
import { Call, emptyStats } from '../../core/call.js';
import type { AttemptEnd, Plugin } from '../../core/plugin.js';
import type { BaseContext } from '../../core/types.js';
import { isThenable } from '../../core/values.js';

export function standInFor({
  policy,
  controller,
  stopSignal,
}: Call<RequestPolicy>): Call<RequestPolicy> {
  // It begins without plugins, since observers must not hear of a second call.
  const standIn = new Call({ ...policy, deadline: Infinity, plugins: [] }, emptyStats(), {});
  Object.assign(standIn.controller, { sources: controller.sources, stopSignal });
  return Object.assign(standIn, { policy: { ...policy, plugins: policy.plugins.map(forCopy) } });
}

/** A breaker may refuse the copy, but is not told its end: it counts the race as one attempt. */
function forCopy(plugin: Plugin<BaseContext>): Plugin<BaseContext> {
  if (plugin.protection !== 'circuitBreaker') return plugin;
  return {
    admitOrder: plugin.admitOrder,
    admit(context, call) {
      const answer = plugin.admit?.(context, call);
      if (!answer || isThenable(answer) || 'reason' in answer) return answer;
      return { release: () => answer.release?.() };
    },
  };
}

/** Takes it out of any queue, and gives back the permits that it still has. */
export function leave(standIn: Call, end?: AttemptEnd): void {
  standIn.controller.abort({ reason: 'canceled', message: 'canceled' });
  standIn.releasePermits(end);
}
