import { waitForAdmission } from './admission.js';
import type { Call } from './call.js';
import type { AttemptDetails } from './operation.js';

/** Sends one attempt as soon as every plugin lets it, and synchronously if none holds it back. */
export async function sendWhenAdmitted<T>(
  call: Call,
  details: AttemptDetails,
  send: () => Promise<T>,
): Promise<T> {
  const queued = waitForAdmission(call, details);
  if (queued) await queued;
  call.attemptSent(details);
  return call.policy.plugins.reduceRight(
    (inner, plugin) => () => (plugin.wrap ? plugin.wrap(inner, call) : inner()),
    send,
  )();
}
