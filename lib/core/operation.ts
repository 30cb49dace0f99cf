import type { Abort } from './call-controller.js';
import type { BaseContext, FailureKind, GiveUpReason, WithReason } from './types.js';

/** What a callback's context says about one attempt. */
export interface AttemptDetails {
  kind?: FailureKind;
  error?: unknown;
  retryAfter?: number;
  config?: unknown;
  response?: unknown;
  result?: unknown;
}

/** A promise's fate. */
export interface Settled {
  rejected: boolean;
  value: unknown;
}

/** How an attempt went. Its `Settled` part is what the caller gets if it turns out to be the last. */
export interface Outcome extends Settled {
  /** The attempt as it really ended. There is no `kind` on success. */
  details: AttemptDetails;
  status?: number;
  /** Whether the failure is retried when `retryIf` has no opinion. */
  listed: boolean;
  /** Whether the attempt itself succeeded, so that there is something for `retryIfResult`. */
  hasResult?: boolean;
}

/** What the retry loop needs from the thing it repeats: a request, or a function. */
export interface Operation {
  /** Why repeating would be unsafe, if it would. */
  objection?(): GiveUpReason | undefined;
  /** Whether the next attempt can carry the same input. */
  canReplay?(): boolean;
  /** Frees what the latest attempt still holds, once nobody will get it. True if that spoils it. */
  discard?(): boolean;
  /** Runs `beforeRetry`, and whatever else the next attempt needs. */
  prepare(context: BaseContext): unknown;
  attempt(): Promise<Outcome>;
  errorFor(aborted: Abort): unknown;
  /** Asks the fallback that applies to this call. `undefined` leaves the error standing. */
  fallback(context: WithReason<BaseContext>): Promise<Settled | undefined>;
  /** Hands the caller an outcome that no attempt made: a fallback's answer, or a halt's error. */
  deliver(own: Settled): unknown;
}

/** A failure that no server's answer stands behind. */
export const otherFailure = (
  error: unknown,
  config: unknown,
  kind: FailureKind = 'other',
): Outcome => ({
  rejected: true,
  value: error,
  details: { config, kind, error },
  listed: false,
});

export function unwrap({ rejected, value }: Settled): unknown {
  if (rejected) throw value;
  return value;
}
