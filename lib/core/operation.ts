import type { Abort } from './call-controller.js';
import type { Settled } from './settled.js';
import type { BaseContext, FailureKind, GiveUpReason, WithReason } from './types.js';

/** What a callback's context says about one attempt. */
export interface AttemptDetails {
  kind?: FailureKind;
  error?: unknown;
  retryAfter?: number;
  refused?: boolean;
  config?: unknown;
  response?: unknown;
  result?: unknown;
}

/** How an attempt went. Its `Settled` part is what the caller gets if no other attempt follows. */
export interface Outcome extends Settled {
  /** The attempt as it ended, before any response interceptor. There is no `kind` on success. */
  details: AttemptDetails;
  status?: number;
  /** Whether the failure is retried when `retryIf` has no opinion. */
  isRetryable: boolean;
  /** Whether the attempt itself succeeded, so that there is something for `retryIfResult`. */
  hasResult?: boolean;
  /** Set once its response stream has been closed, which leaves it of no use to the caller. */
  isResponseClosed?: boolean;
}

/**
 * What the retry loop repeats: a request, or a function. The members are in the order of their
 * calls. Only a request has the optional ones.
 */
export interface Operation {
  /** Why the latest attempt cannot be repeated. `ownReason` is the call's, which a POST outranks. */
  reasonNotToRepeat?(isRepaired: boolean, ownReason?: GiveUpReason): GiveUpReason | undefined;
  /** Closes what the latest attempt still holds, because the caller will not get its `outcome`. */
  discard?(outcome: Outcome): void;
  /** Saves memory during a wait by emptying `outcome`, until the returned function is called. */
  release?(outcome: Outcome): (() => void) | undefined;
  /** Runs `beforeRetry`, and whatever else the next attempt needs. */
  prepareRetry(context: BaseContext): unknown;
  /** Makes an attempt after the first. A failure is an outcome, not a rejection. */
  runRetry(): Promise<Outcome>;
  /** The error that the caller gets for an abort. */
  errorFor(abort: Abort): unknown;
  /** Asks the fallback that applies to this call. `undefined` leaves the error standing. */
  fallback(context: WithReason<BaseContext>): Promise<Settled | undefined>;
  /** Gives the usual shape to what no attempt made: a fallback's answer, or an abort's error. */
  shapeResult?(result: Settled): Promise<Settled>;
}

/** The outcome for an error that did not come from the server. */
export const localFailure = (
  error: unknown,
  config?: unknown,
  kind: FailureKind = 'other',
): Outcome => ({
  rejected: true,
  value: error,
  details: config ? { config, kind, error } : { kind, error },
  isRetryable: false,
});

/** The outcome for an attempt or a wait that was aborted, with the `error` made for it. */
export function abortedOutcome(
  { reason, isFailure }: Abort,
  error: unknown,
  config?: unknown,
): Outcome {
  if (reason === 'deadline') return localFailure(error, config, 'timeout');
  if (reason === 'canceled') return localFailure(error, config, 'canceled');
  const outcome = localFailure(error, config);
  if (!isFailure) outcome.details.refused = true;
  return outcome;
}
