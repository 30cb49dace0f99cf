// The plugin hook behind `tokenRefresh`. It is internal, and not in the public types.
import type { Call } from '../core/call.js';
import type { Repair } from '../core/operation.js';
import type { Instance, RetryContext } from './types.js';

// A symbol, so that no method of a user's plugin is taken for it. Both builds know this one.
export const REPAIR = Symbol.for('axios-retry-policy.repair');

export interface RepairingPlugin {
  /**
   * Asked first about each failure, and about a 401 that `validateStatus` accepts. A repair says
   * that the server turned the request away before acting on it. The request is then sent again at
   * once, whatever `retries`, `retryIf`, `stopIf` or a veto would say.
   */
  [REPAIR](context: RetryContext, call: Call, instance: Instance): Promise<Repair>;
}

export const canRepair = (plugin: object): plugin is RepairingPlugin => REPAIR in plugin;
