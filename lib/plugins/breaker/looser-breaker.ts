// Breakers add up, so one that is only looser than a preset's never opens first, and does nothing.
import { warn } from '../../core/check.js';
import { REVIEW, type ReviewingPlugin } from '../../core/plugin-review.js';
import { field } from '../../core/values.js';
import { sharedKey } from '../shared/across-builds.js';
import type { CircuitSettings } from './circuit.js';

const SETTINGS = /* @__PURE__ */ sharedKey('breaker');

/** The members that have a breaker without a `key` warn of that, once. */
export function warnIfOnlyLooser(settings: CircuitSettings): ReviewingPlugin {
  let hasWarned = false;
  const review = (earlier: readonly object[]) => {
    const others = earlier.flatMap((plugin) => field(plugin, SETTINGS) ?? []) as CircuitSettings[];
    if (hasWarned || !others.some((other) => isOnlyLooser(settings, other))) return;
    hasWarned = true;
    warn(
      "a circuitBreaker has no effect beside a stricter one from an earlier layer. To replace that, add withoutPlugins: ['circuitBreaker'].",
    );
  };
  return { [REVIEW]: review, [SETTINGS]: settings };
}

function isOnlyLooser(own: CircuitSettings, other: CircuitSettings): boolean {
  const gains = [
    own.failureRatio - other.failureRatio,
    own.minimumAttempts - other.minimumAttempts,
    other.openFor - own.openFor,
  ];
  const mayBeStricter =
    gains.some((gain) => gain < 0) ||
    own.consecutiveFailures < other.consecutiveFailures ||
    own.hangsInTurn < other.hangsInTurn ||
    own.probes > other.probes ||
    own.window !== other.window;
  return !mayBeStricter && gains.some((gain) => gain > 0);
}
