import type { Abort } from '../core/call-controller.js';
import { Call } from '../core/call.js';
import { finishCall } from '../core/loop.js';
import { localFailure, type Operation, type Outcome } from '../core/operation.js';
import { fulfilledWith, type Settled } from '../core/settled.js';
import type { BaseContext, GiveUpReason, RetryStats, WithReason } from '../core/types.js';
import { READ_METHODS, listsMethod } from '../http/methods.js';
import { Attempt, runAttempt } from './attempt.js';
import type { AxiosAccess } from './hook/types.js';
import { applicableTo } from './interceptors/request.js';
import { runFinalInterceptors } from './interceptors/response.js';
import type { Interceptor } from './interceptors/run.js';
import { runWithoutSending } from './interceptors/unsent.js';
import { includesCache } from './other-libraries.js';
import { policyForRequest, replaceRequestLayer, type RequestPolicy } from './policy.js';
import { UsedStreams, streamsOfBody } from './request/body-streams.js';
import { headersClassOf, readDefaultHeaders, type HeadersClass } from './request/headers.js';
import { IdempotencyKey } from './request/idempotency.js';
import { OriginalRequest } from './request/original.js';
import { Signals } from './request/signals.js';
import { discard } from './response/discard.js';
import { abortError } from './response/errors.js';
import { fallbackResponse } from './response/fallback.js';
import { isSafeToRepeat } from './safe-to-repeat.js';
import type { Instance, RequestConfig } from './types.js';

interface Setup {
  instance: Instance;
  access: AxiosAccess;
  installed: RequestPolicy;
  stats: RetryStats;
}

/** The interceptors at the start of a call. `earlier` and `later` are relative to the install. */
type CallInterceptors = Record<'request' | 'earlier' | 'later', Interceptor[]>;

/** One call through an axios instance: what its attempts share, and what the loop asks of it. */
export class RequestOperation implements Operation {
  readonly call: Call<RequestPolicy>;
  readonly access: AxiosAccess;
  readonly isOnce: boolean;
  readonly signals: Signals;
  readonly idempotencyKey: IdempotencyKey;
  /** The body streams that earlier attempts have used up. */
  readonly usedStreams = new UsedStreams();
  /** `AxiosHeaders`, from the instance's own copy of axios. */
  readonly Headers: HeadersClass | undefined;
  private readonly requestLayer: unknown;
  private readonly defaultHeaders: Record<string, unknown>;
  private latest: Attempt;
  /** Taken before the request interceptors if they rerun, and otherwise after them. */
  private original: OriginalRequest | undefined = undefined;

  constructor(
    private readonly setup: Setup,
    config: RequestConfig,
    private readonly interceptors: CallInterceptors,
  ) {
    const { instance, installed, stats } = setup;
    const policy = policyForRequest(installed, instance.defaults.retry, config.retry);
    const mode = policy.interceptors ?? (includesCache(instance, interceptors.later) && 'once');
    this.isOnce = mode === 'once';
    if (this.isOnce) interceptors.later.unshift(...interceptors.earlier.splice(0));

    this.access = setup.access;
    this.requestLayer = config.retry;
    this.Headers = headersClassOf(config);
    this.defaultHeaders = readDefaultHeaders(instance, config.method);
    this.call = new Call(policy, stats, { config });
    this.signals = new Signals(this.call.controller, config);
    this.idempotencyKey = new IdempotencyKey(this.call);
    this.latest = new Attempt(this.call, config);
  }

  /** The whole call: the first attempt, the retries, and then the later response interceptors. */
  async run(): Promise<Settled> {
    const { call, latest } = this;
    const { earlier, later } = this.interceptors;
    let first: Outcome;
    try {
      const request = applicableTo(latest.config, this.interceptors.request);
      const hasInterceptors = request.length > 0;
      if (!this.isOnce) this.original = this.copyOf(latest.config, { hasInterceptors });
      first = await runAttempt(this, latest, { request, earlier });
    } catch (error) {
      // A `runWhen` threw. axios then runs no interceptor of either kind.
      const failure = localFailure(error, latest.config);
      call.finish(failure, 'not-retryable');
      return failure;
    }
    const result = await finishCall(call, this, first);
    return later.length > 0 ? runFinalInterceptors(later, this.latest, result) : result;
  }

  /** A retry. Its interceptors are those that are registered by now. */
  async attempt(): Promise<Outcome> {
    const { config, request, earlier } = this.startOver();
    const attempt = (this.latest = new Attempt(this.call, config));
    attempt.bodyStreams = streamsOfBody(config);
    this.signals.reset();
    const outcome = await runAttempt(this, attempt, { request, earlier });
    // Nobody else can close a stream that the `body` factory opened.
    if (!attempt.wasSent) discard(attempt);
    return outcome;
  }

  /** Takes up what the request interceptors have set: `retry` and signals. Returns the original. */
  afterRequestInterceptors(config: RequestConfig): OriginalRequest {
    const { call, setup, requestLayer } = this;
    const isFirst = call.state.attempt === 1;
    this.signals.addFrom(config, { isForWholeCall: this.isOnce && isFirst });
    if (isFirst && (config.retry ?? requestLayer) !== requestLayer) {
      const next = policyForRequest(setup.installed, setup.instance.defaults.retry, config.retry);
      call.policy = replaceRequestLayer(call.policy, next);
    }
    return (this.original ??= this.copyOf(config, { hasInterceptors: false }));
  }

  reasonNotToRepeat(): GiveUpReason | undefined {
    // Under 'once', a request interceptor has failed, and it may not run again.
    if (!this.original) return 'not-retryable';
    return isSafeToRepeat(this.latest) ? undefined : 'method-not-allowed';
  }

  canResendBody(): boolean {
    return !!this.call.policy.body || !this.original?.hasStreams;
  }

  discard(): boolean {
    return discard(this.latest);
  }

  async prepareRetry(context: BaseContext): Promise<void> {
    const { controller, policy, state } = this.call;
    const { beforeRetry, body } = policy;
    const original = this.original as OriginalRequest;
    // With 'once', no interceptor would get to vet a header that is new.
    const followDefaultHeaders = () => original.followDefaultHeaders({ addNew: !this.isOnce });
    original.undoEditsToInstances();
    followDefaultHeaders();
    if (!beforeRetry && !body) return;
    await original.edit(this.Headers, async (config) => {
      config.retryState = state;
      await controller.run(() => beforeRetry?.(Object.assign(context, { config })));
      if (body) config.data = await controller.run(body);
    });
    followDefaultHeaders();
  }

  errorFor(abort: Abort): unknown {
    return abortError(abort, this.call.controller, this.latest.config);
  }

  async fallback(context: WithReason<BaseContext>): Promise<Settled | undefined> {
    const { fallback, isFallbackOwn } = this.call.policy;
    const { config, method } = this.latest;
    // A fallback that was written for reads must not hide a write that was lost.
    if (!isFallbackOwn && !listsMethod(READ_METHODS, method)) return undefined;
    const answer = await fallback?.(context);
    if (answer === undefined) return undefined;
    config.retryState = this.call.state;
    return fulfilledWith(fallbackResponse(answer, config, this.Headers));
  }

  /** Passes a result through the earlier interceptors, so that it has the shape of any other. */
  async shapeResult(result: Settled): Promise<Settled> {
    if (this.interceptors.earlier.length === 0) return result;
    const { call, latest } = this;
    const { config, request, earlier } = this.startOver();
    config.retryState = call.state;
    const configs = { config, lastSent: latest.config };
    const made = await runWithoutSending(request, configs, call.controller, !result.rejected);
    Reflect.set(made, 'retryState', call.state);
    Object.assign(result.value as object, { config: made });
    return runFinalInterceptors(earlier, latest, result);
  }

  /** A fresh copy of the original request, and the interceptors to run on it. */
  private startOver() {
    const original = this.original as OriginalRequest;
    if (this.isOnce)
      return { config: original.copy({ hasInterceptors: false }), request: [], earlier: [] };
    const registered = this.access.interceptors();
    const config = original.copy({ hasInterceptors: registered.request.length > 0 });
    return {
      config,
      request: applicableTo(config, registered.request),
      earlier: this.interceptors.earlier.filter((one) => registered.response.includes(one)),
    };
  }

  private copyOf(
    config: RequestConfig,
    { hasInterceptors }: { hasInterceptors: boolean },
  ): OriginalRequest {
    const { beforeRetry, body, beforeSend } = this.call.policy;
    const mayBeEdited = hasInterceptors || !!(beforeRetry ?? body ?? beforeSend);
    return new OriginalRequest(this.setup.instance, config, this.defaultHeaders, mayBeEdited);
  }
}
