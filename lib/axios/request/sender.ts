// The plugin hook behind `hedge`. It is internal, and not in the public types.
import type { AxiosResponse } from 'axios';
import type { Attempt } from '../attempt.js';
import type { Dispatch } from '../hook/types.js';
import type { SharedState } from '../shared-state.js';

// A symbol, so that no method of a user's plugin is taken for it. Both builds know this one.
export const SENDER = /* @__PURE__ */ Symbol.for('axios-retry-policy.sender');

/** Sends an attempt, and settles as an adapter does. It sets `attempt.abortRequest`. */
export type Sender = (attempt: Attempt, dispatch: Dispatch) => Promise<AxiosResponse>;

export interface SendingPlugin {
  /** Asked before `beforeSend`. It returns a `Sender` to take over the sending of this attempt. */
  [SENDER]?(attempt: Attempt, shared: SharedState): Sender | undefined;
}

/** The highest layer's plugin has the last word. */
export const senderOfPlugins = (attempt: Attempt, shared: SharedState): Sender | undefined =>
  attempt.call.policy.plugins.reduce<Sender | undefined>(
    (sender, plugin) => (plugin as SendingPlugin)[SENDER]?.(attempt, shared) ?? sender,
    undefined,
  );
