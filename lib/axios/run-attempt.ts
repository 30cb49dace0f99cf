import { waitForAdmission } from '../core/admission.js';
import type { Outcome } from '../core/operation.js';
import { fulfilledWith, rejectedWith, type Settled } from '../core/settled.js';
import { hasTimeLimit } from '../core/time-limit.js';
import { isThenable } from '../core/values.js';
import type { Attempt } from './attempt.js';
import { runRequestInterceptors } from './interceptors/request.js';
import { runResponseInterceptors } from './interceptors/response.js';
import type { Interceptors } from './interceptors/run.js';
import { lookForProof, rejectCutBody, watchBodyStream } from './node/index.js';
import { runBeforeSend } from './request/before-send.js';
import { streamsOfBody, useUpStreams } from './request/body-streams.js';
import { adoptConfig } from './request/copy-config.js';
import { encode, type EncodedBody } from './request/encode.js';
import { addKey } from './request/idempotency.js';
import { send } from './request/send.js';
import { senderOfPlugins } from './request/sender.js';
import { hasOwnSignalTimedOut, isRequestCanceled } from './request/signals.js';
import { classify, endOf } from './response/classify.js';
import { decode } from './response/decode.js';
import type { SharedState } from './shared-state.js';

/**
 * One attempt, from a fresh config to its outcome. Each step is awaited only if it returns a
 * promise, because axios sends at once when no interceptor is async, and so must we.
 */
export async function runAttempt(
  shared: SharedState,
  attempt: Attempt,
  interceptors: Interceptors,
): Promise<Outcome> {
  const { call, access, signals } = shared;
  const hasInterceptors = interceptors.request.length > 0;
  let raw: Settled;

  try {
    // 1. Run the request interceptors.
    const made = runRequestInterceptors(interceptors.request, attempt.config, call.controller);
    const config = isThenable(made) ? await made : made;
    attempt.use(adoptConfig(config, attempt.config, 'a request interceptor'));
    const original = shared.afterRequestInterceptors(attempt.config);
    // Given a cancelled request, axios sends nothing and throws its own error.
    if (isRequestCanceled(attempt.config)) {
      await access.dispatchAsNewRequest(attempt.config, attempt.config);
    }

    // 2. Encode the body.
    prepareBody(shared, attempt, original.body.encoded);
    original.body.afterEncoding(attempt.config);

    // 3. Wait until every plugin admits the attempt.
    const mayBeStopped =
      call.policy.plugins.length > 0 || hasTimeLimit(call) || call.state.attempt > 1;
    const queued = mayBeStopped && waitForAdmission(call, { config: attempt.config });
    if (queued) {
      await queued;
      // No interceptor would get to vet a header that is new, such as a token for another host.
      const addNew = !shared.isOnce && !hasInterceptors;
      original.applyNewDefaultsTo(attempt.config, { addNew });
    }

    // 4. Run `beforeSend`. A plugin that takes over the sending sees the request before that.
    const sender = senderOfPlugins(attempt, shared);
    if (call.policy.beforeSend) await runBeforeSend(attempt, shared.Headers);
    // A transform or `beforeSend` may have replaced the key.
    shared.sentKey = addKey(attempt.config, call.policy, shared.sentKey);

    // 5. Send, and decode the response.
    raw = await send(attempt, access, sender).then(fulfilledWith, rejectedWith);
    raw = rejectCutBody(raw, attempt.config);
    if (raw.rejected) attempt.error = raw.value;
    decode(attempt, raw);
  } catch (error) {
    attempt.error ??= error;
    attempt.method ??= attempt.config.method;
    raw = rejectedWith(error);
  }

  // 6. Classify the outcome, and give the plugins their permits back.
  if (raw.rejected) lookForProof(attempt);
  let outcome = classify(attempt, raw);
  // A signal that was made for this attempt has been running since the attempt began.
  const timedOutSince = hasOwnSignalTimedOut(attempt) ? call.state.elapsed : undefined;
  call.attemptEnded(endOf(outcome), timedOutSince);

  // 7. Run the response interceptors that see every attempt.
  if (interceptors.response.length > 0) {
    outcome = await runResponseInterceptors(interceptors.response, attempt, outcome);
  }
  signals.dropAborted();
  return outcome;
}

/** Adds the idempotency key, runs `transformRequest`, and takes charge of the body's streams. */
function prepareBody(
  { call, sentKey, Headers }: SharedState,
  attempt: Attempt,
  known?: EncodedBody,
): void {
  const { config } = attempt;
  attempt.bodyStreams = streamsOfBody(config);
  // The key is there for a transform to sign, and is put back if a transform replaces it.
  addKey(config, call.policy, sentKey);
  attempt.transformsLeft = encode(config, Headers, known);
  addKey(config, call.policy, sentKey);
  useUpStreams(attempt);
  watchBodyStream(attempt);
}
