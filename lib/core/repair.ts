// The plugin hook behind `tokenRefresh`. It is internal, and not in the public types.
import type { Call } from './call.js';
import type { BaseContext, GiveUpReason } from './types.js';

// A symbol, so that no method of a user's plugin is taken for it. Both builds know this one.
export const REPAIR = Symbol.for('axios-retry-policy.repair');

export interface RepairingPlugin {
  /**
   * Asked first about each failure, and about a 401 that `validateStatus` accepts. It answers `true`
   * if it has repaired the cause, a reason to give up if it cannot, and `undefined` if the failure
   * is not its kind. A repair says that the server turned the request away before acting on it. The
   * request is then sent again at once, whatever `retries`, `retryIf`, `stopIf` or a veto would say.
   */
  [REPAIR](context: BaseContext, call: Call): Promise<true | GiveUpReason | undefined>;
}

export const canRepair = (plugin: object): plugin is RepairingPlugin => REPAIR in plugin;
