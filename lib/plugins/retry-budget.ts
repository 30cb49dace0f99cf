import type { PluginContext, RetryPlugin } from '../axios/types.js';
import { COUNT, checkOptions, isDuration } from '../core/check.js';
import type { PluginCall } from '../core/plugin.js';
import type { Clock } from '../core/types.js';
import { isTooManyRequests } from '../core/values.js';
import { Hangs, watchHangs } from './shared/hangs.js';
import { Keyed } from './shared/keyed.js';
import { KEY_RULES, POSITIVE, keyOf, type KeyOption } from './shared/options.js';
import { pacedCalls } from './shared/paced-calls.js';
import { WindowCount } from './shared/window-count.js';

interface BudgetOptions extends KeyOption {
  /** Retries earned by each call. Default: 0.1, but 0 after a repeated hang. */
  ratio?: number;
  /** Retries allowed in a window however few the calls. Default: 100, but 0 after a repeated hang. */
  reserve?: number;
  /** How far back calls and retries count, in ms. Default: 10,000. */
  window?: number;
}

const DEFAULTS = { reserve: 100, ratio: 0.1 };
/** A reserve in each of many quiet processes would keep a stalled server down for good. */
const NOTHING = { reserve: 0, ratio: 0 };

/** The recent calls and retries of one key. */
class Budget {
  readonly calls: WindowCount;
  readonly retries: WindowCount;
  readonly hangs = new Hangs();
  /** Retries that have been allowed and are still waiting. */
  pendingRetries = 0;

  constructor(
    private readonly clock: Clock,
    window: number,
  ) {
    this.calls = new WindowCount(window);
    this.retries = new WindowCount(window);
  }

  isIdle(): boolean {
    const now = this.clock.now();
    const recent = this.pendingRetries + this.calls.at(now) + this.retries.at(now);
    return recent === 0 && this.hangs.isIdle(now);
  }
}

/** Whether a retry is a poll, or follows a 429 at a time that the server named or a pace that it accepts. */
function isFree(
  { kind, response, error, retryAfter = 0 }: PluginContext,
  call: PluginCall,
): boolean {
  if (kind === 'result') return true;
  // Under `retryCall` there is only the function's error to go by.
  return isTooManyRequests(response ?? error) && (retryAfter > 0 || pacedCalls().has(call));
}

/**
 * Keeps the retries in a window within `reserve + ratio × calls`; a call past that gives up with
 * `budget-exhausted`. Defaults: 100 + 0.1 × calls, in 10,000 ms, per origin. A poll is free, and
 * so is the retry of a 429 if the server named a wait, or if `adaptiveRateLimit` paces it. With
 * those defaults, an attempt that was sent to a hanging server and hangs too is not retried.
 */
export function retryBudget(options: BudgetOptions = {}): RetryPlugin {
  checkOptions('retryBudget', options, {
    ...KEY_RULES,
    ratio: [isDuration, 'a finite number, 0 or more'],
    reserve: COUNT,
    window: POSITIVE,
  });
  const { window = 10_000 } = options;
  const budgets = new Keyed((clock) => new Budget(clock, window));
  const budgetOf = (context: PluginContext, call: PluginCall) =>
    budgets.get(keyOf(options, context), call.clock);
  const hangs = watchHangs();
  /** Where `veto` has found room for a call's retry. The resend after a token refresh needs none. */
  const approvedBy = new WeakMap<PluginCall, Budget>();
  const pendingIn = new WeakMap<PluginCall, Budget>();

  /** Stops counting the call's retry as pending, and returns the budget that it was pending in. */
  const endPending = (call: PluginCall) => {
    const budget = pendingIn.get(call);
    if (budget) budget.pendingRetries -= 1;
    pendingIn.delete(call);
    return budget;
  };

  return {
    protection: 'retryBudget',
    ...hangs.hooks,
    onAttempt(context, call) {
      const now = call.clock.now();
      const budget = budgetOf(context, call);
      if (context.attempt > 1) endPending(call)?.retries.add(now);
      else budget.calls.add(now);
      hangs.attemptSent(call, budget.hangs);
    },
    veto(context, call) {
      // The last retry is still pending here if a request interceptor stopped it.
      endPending(call);
      if (isFree(context, call)) return undefined;
      const defaults = hangs.hasHungAgain(call) ? NOTHING : DEFAULTS;
      const { reserve = defaults.reserve, ratio = defaults.ratio } = options;
      const budget = budgetOf(context, call);
      const { calls, retries, pendingRetries } = budget;
      const now = call.clock.now();
      const fits = retries.at(now) + pendingRetries + 1 <= reserve + ratio * calls.at(now);
      if (fits) approvedBy.set(call, budget);
      return fits ? undefined : 'budget-exhausted';
    },
    onRetry(_, call) {
      const budget = approvedBy.get(call);
      if (!budget) return;
      approvedBy.delete(call);
      budget.pendingRetries += 1;
      pendingIn.set(call, budget);
    },
    onSuccess: (_, call) => void endPending(call),
    onGiveUp: (_, call) => void endPending(call),
  };
}
