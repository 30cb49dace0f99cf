import type { Call } from './call.js';
import type { AttemptDetails } from './operation.js';
import type { Admission, JointAdmit } from './plugin.js';
import type { BaseContext } from './types.js';
import { field, hasMethod, isThenable } from './values.js';

const isJoint = (plugin: unknown): plugin is { admit: JointAdmit<BaseContext> } =>
  hasMethod(field(plugin, 'admit'), 'jointly');

/**
 * Collects a permit from every plugin for one attempt. It returns a promise only if a plugin holds
 * the attempt back. It fails with the call's `Abort` if the attempt is refused, cancelled or out
 * of time first.
 */
export function waitForAdmission(call: Call, details: AttemptDetails): Promise<void> | undefined {
  const { controller, permits } = call;
  const ordered = call.policy.plugins
    .filter((plugin) => !!plugin.admit)
    .sort((a, b) => (a.admitOrder ?? 0) - (b.admitOrder ?? 0));

  const accept = (answer: Admission) => {
    if (!answer) return;
    if ('reason' in answer) throw controller.aborted ?? controller.abort(answer);
    permits.push(answer);
    // The call left while this plugin was making up its mind.
    if (controller.aborted) call.releasePermits();
  };

  const askFrom = (first: number, wasHeld: boolean): Promise<void> | undefined => {
    controller.throwIfAborted();
    for (let index = first; index < ordered.length; index++) {
      const plugin = ordered[index];
      const context = call.context(details);
      const answer = isJoint(plugin)
        ? plugin.admit.jointly(ordered, index, context, call)
        : plugin?.admit?.(context, call);
      if (isThenable(answer)) {
        const name = plugin?.protection === 'waitForOnline' ? 'offline' : 'queued';
        return call.hold(name, answer.then(accept)).then(() => askFrom(index + 1, true));
      }
      accept(answer);
    }
    if (!wasHeld || !permits.some((permit) => permit.isStale?.())) return undefined;
    call.releasePermits();
    return askFrom(0, false);
  };
  return askFrom(0, false);
}
