import type { Abort } from '../core/call-controller.js';
import { Call } from '../core/call.js';
import { isCanceled, type CancelSource } from '../core/cancellation.js';
import { settleCall } from '../core/loop.js';
import type { BaseContext, GiveUpReason, RetryStats, WithReason } from '../core/types.js';
import { unwrap, type Outcome, type Settled, type Operation } from '../core/operation.js';
import { READ_METHODS, listsMethod } from '../http/methods.js';
import { responsesWithinDeadline } from './deadline.js';
import { failDispatch } from './dispatch.js';
import { cancelSourcesOf, neverLeft } from './response/failures.js';
import { Gate } from './gate.js';
import { takesKey } from './idempotency.js';
import { applicable } from './interceptors.js';
import { fallbackResponse, abortError } from './own-outcomes.js';
import { Pass } from './pass.js';
import { requestChain } from './request-chain.js';
import { RequestCopy } from './request-copy.js';
import { policyForRequest, type RequestPolicy } from './request-policy.js';
import { reissue, replaceConfig, type Chain, type Instance, type Interceptor } from './seam.js';
import { standInChain } from './stand-in.js';
import { streamsOfBody } from './streams.js';
import type { RequestConfig } from './types.js';

/** A request, as work for the retry loop: it chooses the chain that each attempt runs through. */
export class RequestWork implements Operation {
  private readonly call: Call<RequestPolicy>;
  private readonly gate: Gate;
  private readonly callersSources: CancelSource[];
  private readonly isOnce: boolean;
  private requestLayer: unknown;
  private pass: Pass;
  /** Taken before the request interceptors if they rerun, and otherwise after them. */
  private copy?: RequestCopy;
  /** The response interceptors that see every attempt. */
  private earlier: Interceptor[] = [];

  constructor(
    private readonly instance: Instance,
    private readonly installed: RequestPolicy,
    stats: RetryStats,
    config: RequestConfig,
  ) {
    const policy = this.policyFor(config);
    this.isOnce = policy.interceptors === 'once';
    this.call = new Call(policy, stats, { config });
    this.gate = new Gate(instance, this.call);
    this.pass = new Pass(this.call, config);
    this.callersSources = cancelSourcesOf(config);
  }

  /** The chain of the first attempt, in which the loop runs at `place`. */
  firstChain(registered: Chain, place: number): Chain {
    const { call, pass } = this;
    const interceptors = applicable(registered.request, pass.config);
    const later = registered.response.filter((_, index) => index !== place);
    if (!this.isOnce) {
      this.earlier = later.splice(0, place);
      this.copy = this.copyOf(pass.config, interceptors.length > 0);
    }
    const { request, response } = this.attemptChain(interceptors, this.earlier, (outcome) =>
      settleCall(call, this, outcome),
    );
    return { request, response: [...response, ...this.withinDeadline(later, true)] };
  }

  objection(): GiveUpReason | undefined {
    const { policy } = this.call;
    const { config, sent, reachedGate, outcome } = this.pass;
    // A request interceptor failed, and it may run only once.
    if (!this.copy) return 'not-retryable';
    const isSafe =
      listsMethod(policy.allowedMethods, sent.method) ||
      takesKey(sent.method, policy) ||
      (policy.retryUnsent && (!reachedGate || neverLeft(outcome?.details.error, config)));
    return isSafe ? undefined : 'method-not-allowed';
  }

  canReplay(): boolean {
    this.copy?.noteSent(this.pass.sent);
    return !!this.call.policy.body || !this.copy?.hasStreams;
  }

  discard(): boolean {
    return this.pass.discard();
  }

  async prepare(context: BaseContext): Promise<void> {
    const { controller, policy, state } = this.call;
    const { beforeRetry, body } = policy;
    const copy = this.copy as RequestCopy;
    // With 'once', no interceptor would get to vet a header that is new.
    const followDefaults = () => copy.refreshDefaultHeaders(!this.isOnce);
    copy.undoModelEdits();
    followDefaults();
    if (!beforeRetry && !body) return;
    await copy.edit(async (config) => {
      config.retryState = state;
      await controller.run(() => beforeRetry?.(Object.assign(context, { config })));
      if (body) config.data = await controller.run(body);
    });
    followDefaults();
  }

  async attempt(): Promise<Outcome> {
    const copy = this.copy as RequestCopy;
    const settled = await reissue(this.instance, copy.config, (config, registered) => {
      const rerun = this.isOnce ? [] : registered.request;
      this.pass = new Pass(this.call, replaceConfig(config, copy.fresh(rerun.length > 0)));
      // A stream from the factory must be closed even if it never gets as far as the gate.
      if (this.call.policy.body) this.pass.bodyStreams = streamsOfBody(config);
      const interceptors = applicable(rerun, config);
      return this.attemptChain(interceptors, this.stillEarlier(registered), (outcome) => outcome);
    });
    return unwrap(settled) as Outcome;
  }

  errorFor(aborted: Abort): unknown {
    return abortError(aborted, this.call.controller, this.pass.config);
  }

  async fallback(context: WithReason<BaseContext>): Promise<Settled | undefined> {
    const { fallback, isFallbackOwn } = this.call.policy;
    const { config, sent } = this.pass;
    // A fallback that was written for reads must not hide a write that was lost.
    if (!isFallbackOwn && !listsMethod(READ_METHODS, sent.method)) return undefined;
    const answer = await fallback?.(context);
    if (answer === undefined) return undefined;
    config.retryState = this.call.state;
    return { rejected: false, value: fallbackResponse(answer, config) };
  }

  deliver(own: Settled): unknown {
    const { copy } = this;
    if (!copy || this.earlier.length === 0) return unwrap(own);
    return reissue(this.instance, copy.config, (config, registered) => {
      replaceConfig(config, copy.fresh(true)).retryState = this.call.state;
      const earlier = this.withinDeadline(this.stillEarlier(registered));
      const chain = { request: applicable(registered.request, config), response: earlier };
      return standInChain(this.call.controller, chain, { config, lastSent: this.pass.config }, own);
    }).then(unwrap);
  }

  private attemptChain(
    interceptors: Interceptor[],
    earlier: Interceptor[],
    end: (outcome: Outcome) => unknown,
  ): Chain {
    const { call, pass, callersSources } = this;
    const { controller } = call;
    controller.sources = callersSources;
    const response = pass.responseChain(this.withinDeadline(earlier), (outcome) => {
      // Interceptors that add a signal often abort it to tidy up, which cancels nothing.
      controller.sources = controller.sources.filter(
        (one) => callersSources.includes(one) || !isCanceled(one),
      );
      return end(outcome);
    });
    if (interceptors.length > 0) {
      const request = requestChain(call, pass, interceptors, (made) => this.openGate(made));
      return { request, response };
    }
    this.openGate(pass.config, this.copy?.encodedBody);
    return { request: [], response };
  }

  private openGate(config: RequestConfig, encodedBody?: string): RequestConfig {
    const { call, pass } = this;
    pass.enterGate(config);
    call.controller.sources = [...this.callersSources, ...cancelSourcesOf(config)];
    try {
      if (call.state.attempt === 1 && (config.retry ?? this.requestLayer) !== this.requestLayer) {
        // A request interceptor has set `retry`. What the call is already built on stays.
        const { deadline, clock, plugins } = call.policy;
        call.policy = { ...this.policyFor(config), deadline, clock, plugins };
      }
      this.copy ??= this.copyOf(config, false);
      this.gate.open(pass, encodedBody);
    } catch (error) {
      failDispatch(config, pass.lending, error);
    }
    return config;
  }

  private policyFor({ retry }: RequestConfig): RequestPolicy {
    this.requestLayer = retry;
    return policyForRequest(this.installed, this.instance.defaults.retry, retry);
  }

  private copyOf(config: RequestConfig, hasInterceptors: boolean): RequestCopy {
    const { beforeRetry, body } = this.call.policy;
    return new RequestCopy(this.instance, config, hasInterceptors || !!(beforeRetry ?? body));
  }

  private stillEarlier(registered: Chain): Interceptor[] {
    return registered.response.filter((one) => this.earlier.includes(one));
  }

  private withinDeadline(interceptors: Interceptor[], isAfterLoop = false): Interceptor[] {
    return responsesWithinDeadline(this.call, interceptors, (aborted) => {
      const error = this.errorFor(aborted);
      this.pass.noteCut(error, aborted);
      if (isAfterLoop) this.call.state.reason = aborted.reason;
      return error;
    });
  }
}
