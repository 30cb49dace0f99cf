// Which install is in force on an instance. Both entries use this file.
import type { HttpOptions } from '../core/policy.js';
import { KEYED_METHODS, listsMethod } from '../http/methods.js';

// A registered symbol, so that both entries find it, in the ESM and the CommonJS build.
const UNINSTALL = Symbol.for('axios-retry-policy.uninstall');

/** An install of an older release has no `getPolicy`. */
type Uninstall = (() => void) & { getPolicy?: () => HttpOptions };

/** How freely a policy repeats a POST or PATCH: never, with an idempotency key, or always. */
const rankOf = ({ allowedMethods = [], idempotencyKey }: HttpOptions, method: string) =>
  listsMethod(allowedMethods, method) ? 2 : idempotencyKey ? 1 : 0;

/**
 * Ends the install that is in force on an instance, and records `undo` as the way to end the new one.
 * `responses` is the instance's `interceptors.response`. Returns the new install's `uninstall`,
 * which does nothing once that install has ended.
 */
export function replaceInstall(
  responses: object,
  getPolicy: () => HttpOptions,
  undo: () => void,
): () => void {
  const record = responses as { [UNINSTALL]?: Uninstall };
  // Two modules may share an instance unawares, and one's policy would repeat the other's payment.
  const before = record[UNINSTALL]?.getPolicy?.();
  const looser = KEYED_METHODS.filter(
    (one) => before && rankOf(getPolicy(), one) > rankOf(before, one),
  );
  if (looser.length > 0) {
    console.warn(
      `axios-retry-policy: a second install now repeats ${looser.join(' and ')} for all who share this instance`,
    );
  }

  const uninstall = () => {
    if (record[UNINSTALL] !== uninstall) return;
    // eslint-disable-next-line @typescript-eslint/no-dynamic-delete -- the key is a constant
    delete record[UNINSTALL];
    undo();
  };
  uninstall.getPolicy = getPolicy;
  record[UNINSTALL]?.();
  return (record[UNINSTALL] = uninstall);
}
