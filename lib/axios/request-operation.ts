import type { Abort } from '../core/call-controller.js';
import type { Call } from '../core/call.js';
import { retryAsNeeded } from '../core/loop.js';
import { localFailure, type Operation, type Outcome } from '../core/operation.js';
import { fulfilledWith, unwrap, type Settled } from '../core/settled.js';
import type { BaseContext, GiveUpReason, WithReason } from '../core/types.js';
import { isThenable } from '../core/values.js';
import { READ_METHODS, listsMethod } from '../http/methods.js';
import { Attempt } from './attempt.js';
import type { CallInterceptors } from './hook/types.js';
import { applicableTo } from './interceptors/request.js';
import { runFinalInterceptors } from './interceptors/response.js';
import type { Interceptor } from './interceptors/run.js';
import { runWithoutSending } from './interceptors/without-sending.js';
import { releaseFailure } from './node/index.js';
import type { RequestPolicy } from './policy.js';
import { streamsOfBody } from './request/body-streams.js';
import type { OriginalRequest } from './request/original.js';
import { discard } from './response/discard.js';
import { abortError } from './response/errors.js';
import { fallbackResponse } from './response/fallback.js';
import { runAttempt } from './run-attempt.js';
import { isSafeToRepeat } from './safe-to-repeat.js';
import type { SharedState } from './shared-state.js';
import { responseStream } from './streams.js';
import type { RequestConfig } from './types.js';

/** One call through an axios instance, as the retry loop sees it. */
export class RequestOperation implements Operation {
  private readonly call: Call<RequestPolicy>;
  private latest: Attempt;

  constructor(
    private readonly shared: SharedState,
    config: RequestConfig,
    private readonly interceptors: CallInterceptors,
  ) {
    this.call = shared.call;
    this.latest = new Attempt(shared.call, config);
  }

  /** The whole call: the first attempt, the retries, and then the remaining response interceptors. */
  async run(): Promise<Settled> {
    const { call, shared, latest } = this;
    const { responseBeforeInstall, responseAfterInstall } = this.interceptors;
    let first: Outcome;
    try {
      const request = unwrap(this.interceptors.request) as Interceptor[];
      const hasInterceptors = request.length > 0;
      if (!shared.isOnce) shared.keepOriginal(latest.config, { hasInterceptors });
      const response = shared.isOnce ? [] : responseBeforeInstall;
      first = await runAttempt(shared, latest, { request, response });
    } catch (error) {
      // A `runWhen` threw. axios then runs no interceptor of either kind.
      const failure = localFailure(error, latest.config);
      call.finish(failure, 'not-retryable');
      return failure;
    }
    const result = await retryAsNeeded(call, this, first);
    const remaining = shared.isOnce
      ? [...responseBeforeInstall, ...responseAfterInstall]
      : responseAfterInstall;
    return remaining.length > 0 ? runFinalInterceptors(remaining, this.latest, result) : result;
  }

  reasonNotToRepeat(isRepaired: boolean, ownReason?: GiveUpReason): GiveUpReason | undefined {
    const { original } = this.shared;
    // Under 'once', a request interceptor has failed, and it may not run again.
    if (!original) return 'not-retryable';
    if (!isSafeToRepeat(this.latest, isRepaired)) return 'method-not-allowed';
    if (ownReason) return ownReason;
    return !this.call.policy.body && original.hasStreams ? 'body-not-replayable' : undefined;
  }

  discard(outcome: Outcome): void {
    outcome.isResponseClosed = !!responseStream(this.latest.response);
    discard(this.latest);
  }

  release(outcome: Outcome): (() => void) | undefined {
    return releaseFailure(this.latest, outcome);
  }

  async prepareRetry(context: BaseContext): Promise<void> {
    const { controller, policy, state } = this.call;
    const { beforeRetry, body } = policy;
    const original = this.shared.original as OriginalRequest;
    // With 'once', no interceptor would get to vet a header that is new.
    const followDefaultHeaders = () =>
      original.followDefaultHeaders({ addNew: !this.shared.isOnce });
    original.undoEditsToInstances();
    followDefaultHeaders();
    if (!beforeRetry && !body) return;
    await original.edit(this.shared.Headers, async (config) => {
      config.retryState = state;
      await controller.run(() => beforeRetry?.(Object.assign(context, { config })));
      if (body) config.data = await controller.run(body);
    });
    followDefaultHeaders();
  }

  /** Its interceptors are those that are registered by now. */
  async runRetry(): Promise<Outcome> {
    const { config, ...interceptors } = this.startOver();
    const attempt = (this.latest = new Attempt(this.call, config));
    // A body that is kept as text holds no stream, and reading it would have it copied.
    if (!this.shared.original?.body.encoded) attempt.bodyStreams = streamsOfBody(config);
    this.shared.signals.reset();
    const outcome = await runAttempt(this.shared, attempt, interceptors);
    // Nobody else can close a stream that the `body` factory opened.
    if (!attempt.wasSent) discard(attempt);
    return outcome;
  }

  errorFor(abort: Abort): unknown {
    return abortError(abort, this.call.controller, this.latest.config);
  }

  async fallback(context: WithReason<BaseContext>): Promise<Settled | undefined> {
    const { fallback, isFallbackOwn } = this.call.policy;
    const { config, method } = this.latest;
    // A fallback that was written for reads must not hide a write that was lost.
    if (!isFallbackOwn && !listsMethod(READ_METHODS, method)) return undefined;
    const pending = fallback?.(context);
    // An async fallback may send the request to another server, and hide how that went.
    if (isThenable(pending)) this.call.delivery.doubt();
    const answer = await pending;
    if (answer === undefined) return undefined;
    config.retryState = this.call.state;
    return fulfilledWith(fallbackResponse(answer, config, this.shared.Headers));
  }

  /** Passes a result through the interceptors of an attempt, so that it has the shape of any other. */
  async shapeResult(result: Settled): Promise<Settled> {
    if (this.shared.isOnce || this.interceptors.responseBeforeInstall.length === 0) return result;
    const { call, latest } = this;
    const { config, request, response } = this.startOver();
    config.retryState = call.state;
    const configs = { config, lastSent: latest.config };
    const made = await runWithoutSending(request, configs, call.controller, !result.rejected);
    Reflect.set(made, 'retryState', call.state);
    Object.assign(result.value as object, { config: made });
    return runFinalInterceptors(response, latest, result);
  }

  /** A fresh copy of the original request, and the interceptors to run on it. */
  private startOver() {
    const original = this.shared.original as OriginalRequest;
    if (this.shared.isOnce)
      return { config: original.copy({ hasInterceptors: false }), request: [], response: [] };
    const registered = this.shared.access.interceptors();
    const config = original.copy({ hasInterceptors: registered.request.length > 0 });
    const response = this.interceptors.responseBeforeInstall.filter((one) =>
      registered.response.includes(one),
    );
    return { config, request: applicableTo(config, registered.request), response };
  }
}
