import type { Call } from './call.js';
import type { Admission } from './plugin.js';
import { isThenable } from './values.js';
import type { Facts } from './work.js';

/**
 * Sends one attempt as soon as every plugin lets it, and synchronously if none holds it back.
 * Rejects with the call's halt if it is refused, cancelled or out of time first.
 */
export async function sendWhenAdmitted<T>(
  call: Call,
  facts: Facts,
  send: () => Promise<T>,
): Promise<T> {
  const { bounds, permits } = call;
  const { plugins } = call.policy;
  const ordered = [...plugins].sort((a, b) => (a.admitOrder ?? 0) - (b.admitOrder ?? 0));

  const accept = (answer: Admission) => {
    if (!answer) return;
    if ('reason' in answer) throw bounds.halt ?? bounds.stop(answer);
    permits.push(answer);
    // The call left while this plugin was making up its mind.
    if (bounds.halt) call.releasePermits();
  };

  bounds.assertOpen();
  for (let admitted = false; !admitted;) {
    let held = false;
    for (const plugin of ordered) {
      const answer = plugin.admit?.(call.context(facts), call);
      if (isThenable(answer)) {
        held = true;
        await bounds.hold(answer.then(accept));
        bounds.assertOpen();
      } else accept(answer);
    }
    admitted = !held || !permits.some((permit) => permit.isStale?.());
    if (!admitted) call.releasePermits();
  }

  call.attemptSent(facts);
  return plugins.reduceRight(
    (inner, plugin) => () => (plugin.wrap ? plugin.wrap(inner, call) : inner()),
    send,
  )();
}
