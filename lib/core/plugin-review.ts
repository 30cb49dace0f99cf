// The hook by which a plugin warns of a set-up in which it has no effect. It is internal.

export const REVIEW = /* @__PURE__ */ Symbol.for('axios-retry-policy.review');

export interface ReviewingPlugin {
  /** Called when a layer of `definePolicy` adds the plugin. `earlier` come from the layers below. */
  [REVIEW]?(earlier: readonly object[]): void;
}
