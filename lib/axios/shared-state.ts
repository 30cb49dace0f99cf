import { Call } from '../core/call.js';
import type { CancelSource } from '../core/cancellation.js';
import type { RetryStats } from '../core/types.js';
import type { Fields } from '../core/values.js';
import type { AxiosAccess } from './hook/types.js';
import { includesCache, isResentByAnotherRetrier } from './other-libraries.js';
import { policyForRequest, replaceRequestLayer, type RequestPolicy } from './policy.js';
import { headersClassOf, readDefaultHeaders, type HeadersClass } from './request/headers.js';
import { OriginalRequest } from './request/original.js';
import { Signals } from './request/signals.js';
import type { Instance, RequestConfig } from './types.js';

/** What an install gives each of its calls. */
export interface Setup {
  instance: Instance;
  policy: RequestPolicy;
  stats: RetryStats;
  /** Fires at `handle.stop()`. */
  stopSignal: CancelSource;
}

/** What the attempts of one call share. */
export class SharedState {
  readonly call: Call<RequestPolicy>;
  readonly isOnce: boolean;
  readonly signals: Signals;
  /** Whichever idempotency key is sent first is sent with every retry. */
  sentKey: unknown = undefined;
  /** `AxiosHeaders`, from the instance's own copy of axios. */
  readonly Headers: HeadersClass | undefined;
  /** Taken before the request interceptors if they rerun, and otherwise after them. */
  original?: OriginalRequest;
  private readonly isResend: boolean;
  private readonly requestLayer: unknown;
  private readonly defaultHeaders: Fields;

  constructor(
    readonly setup: Setup,
    readonly access: AxiosAccess,
    config: RequestConfig,
  ) {
    const { instance, stats, stopSignal } = setup;
    this.isResend = isResentByAnotherRetrier(config);
    this.requestLayer = config.retry;
    const policy = policyFor(setup, config, this.isResend);
    this.isOnce = (policy.interceptors ?? (includesCache(instance, access) && 'once')) === 'once';
    this.Headers = headersClassOf(config);
    this.defaultHeaders = readDefaultHeaders(instance, config.method);
    this.call = new Call(policy, stats, { config }, stopSignal, instance.defaults);
    this.signals = new Signals(this.call.controller, config);
  }

  /** Keeps a copy of the request, for every retry to be made from. */
  keepOriginal(config: RequestConfig, options: { hasInterceptors: boolean }): OriginalRequest {
    const { setup, defaultHeaders, call } = this;
    this.original = new OriginalRequest(
      setup.instance,
      config,
      defaultHeaders,
      call.policy,
      options,
    );
    return this.original;
  }

  /** Takes up what the request interceptors have set: `retry` and signals. Returns the original. */
  afterRequestInterceptors(config: RequestConfig): OriginalRequest {
    const { call, requestLayer } = this;
    const isFirst = call.state.attempt === 1;
    this.signals.addFrom(config, { isForWholeCall: this.isOnce && isFirst });
    if (isFirst && (config.retry ?? requestLayer) !== requestLayer) {
      const next = policyFor(this.setup, config, this.isResend);
      call.policy = replaceRequestLayer(call.policy, next, config.retry);
      call.controller.deadline = call.policy.deadline;
    }
    const original = this.original ?? this.keepOriginal(config, { hasInterceptors: false });
    original.body.afterInterceptors(config);
    return original;
  }
}

/** A resend by another retrier gets one attempt, so that the two do not multiply. */
function policyFor({ instance, policy }: Setup, { retry }: RequestConfig, isResend: boolean) {
  const merged = policyForRequest(policy, instance.defaults.retry, retry);
  return isResend ? { ...merged, retries: 0 } : merged;
}
