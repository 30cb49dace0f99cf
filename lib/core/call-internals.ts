// What the built-in plugins may read of a call beyond `PluginCall`. It is not in the public types.
import type { Call } from './call.js';
import type { PluginCall } from './plugin.js';

export type CallInternals = Partial<Pick<Call, 'state' | 'policy' | 'hasHookThrown'>>;

/** Every field may be missing, since a test or a wrapper can give a hook a call of its own making. */
export const internalsOf = (call: PluginCall | undefined): CallInternals =>
  (call ?? {}) as CallInternals;
