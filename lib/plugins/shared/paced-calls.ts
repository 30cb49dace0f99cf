// A 429 says that the server is up and wants fewer requests, which is no outage.
import type { PluginCall } from '../../core/plugin.js';
import { sharedByBuilds } from './across-builds.js';

/** The calls that have had a 429 under `adaptiveRateLimit`, which keeps their retries few. */
export const pacedCalls = /* @__PURE__ */ sharedByBuilds('paced', () => new WeakSet<PluginCall>());
