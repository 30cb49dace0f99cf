import type { AxiosResponse } from 'axios';
import type { Abort } from '../core/call-controller.js';
import type { Call } from '../core/call.js';
import { kindOfAbort } from '../core/loop.js';
import type { RetryState } from '../core/types.js';
import { field, isObject } from '../core/values.js';
import { otherFailure, unwrap, type Outcome, type Settled } from '../core/operation.js';
import { isCancel } from './response/failures.js';
import { getHeader } from './headers.js';
import { watched } from './interceptors.js';
import { Lending } from './lending.js';
import { isRescue, isTransient, readOutcome } from './outcomes.js';
import { abortError, withConfig } from './own-outcomes.js';
import type { RequestPolicy } from './request-policy.js';
import { onSettled, type Interceptor } from './seam.js';
import { closeStream, responseStream } from './streams.js';
import type { RequestConfig } from './types.js';

/** One attempt's way through axios's chain: the request as it was sent, and what came of it. */
export class Pass {
  /** Whether the request got past the request interceptors. */
  reachedGate = false;
  /** The streams in the body that was sent. */
  bodyStreams: object[] = [];
  /** The request as it left, noted before a response interceptor can edit `error.config`. */
  readonly sent: { method?: string; body?: unknown; contentType?: unknown } = {};
  /** The response before `transformResponse`, where that might throw. */
  unparsedResponse?: AxiosResponse;
  outcome?: Outcome;
  readonly lending = new Lending();
  private readonly state: RetryState;

  constructor(
    private readonly call: Call<RequestPolicy>,
    /** The latest form of the request. */
    public config: RequestConfig,
  ) {
    config.retryState = this.state = call.state;
  }

  /** Takes the config that the request interceptors made, which may be a new object. */
  enterGate(config: RequestConfig): void {
    config.retryState = this.state;
    this.config = config;
    this.reachedGate = true;
  }

  /** The chain after dispatch: a note of the raw outcome, then `earlier`, then `end`. */
  responseChain(earlier: Interceptor[], end: (outcome: Outcome) => unknown): Interceptor[] {
    if (earlier.length === 0) return [onSettled((raw) => end(this.note(raw)))];
    return [
      onSettled((raw) => {
        const outcome = this.note(raw);
        const { details } = outcome;
        // Interceptors may edit the response in place, and we decide on it as it came.
        if (details.response) details.response = { ...details.response };
        return unwrap(outcome);
      }),
      ...earlier.map((one) => watched(one, (value) => this.afterRescue(value))),
      onSettled((shaped) => end(this.shape(shaped))),
    ];
  }

  /** Notes that the deadline cut a response interceptor. */
  noteCut(error: unknown, aborted: Abort): void {
    this.discard();
    this.outcome = otherFailure(error, this.config, kindOfAbort(aborted));
  }

  /** Frees the sockets and files that the attempt still holds. True if its response was one. */
  discard(): boolean {
    const { response, error } = this.outcome?.details ?? {};
    const incoming = responseStream(response);
    if (incoming ?? this.bodyStreams.length > 0) {
      // Closing a stream does not always reach its socket: a decoder or a limit may stand between.
      const request = field(response ?? error, 'request');
      [incoming, ...this.bodyStreams, request].filter(isObject).forEach(closeStream);
    }
    return !!incoming;
  }

  private note(raw: Settled): Outcome {
    const outcome = (this.outcome = this.read(raw));
    const { config, sent } = this;
    sent.method = config.method;
    if (sent.body) sent.contentType = getHeader(config, 'Content-Type');
    this.call.attemptEnded(outcome, isTransient(outcome));
    return outcome;
  }

  private read({ rejected, value }: Settled): Outcome {
    const { controller, policy } = this.call;
    const carried = field(value, 'config') as RequestConfig | undefined;
    const isTokensError = rejected && value === this.config.cancelToken?.reason;
    // A request interceptor may rethrow the error of some other call, such as a token request.
    const isOurs = this.reachedGate || carried?.retryState === this.state;

    if (this.reachedGate && isObject(carried) && !isTokensError) {
      // axios may have copied the config; but an adapter may also answer with some other request's.
      if (carried.retryState === this.state) this.config = carried;
      else Reflect.set(carried, 'retryState', this.state);
    }
    this.lending.takeBack(this.config);
    const { config } = this;

    if (controller.aborted) {
      return otherFailure(
        abortError(controller.aborted, controller, config),
        config,
        kindOfAbort(controller.aborted),
      );
    }
    if (rejected && isCancel(value)) {
      const error = carried && !isTokensError ? value : withConfig(value, config);
      return otherFailure(error, config, 'canceled');
    }
    if (!isOurs) return otherFailure(value, config);
    try {
      return readOutcome({ rejected, value }, config, policy, this.unparsedResponse);
    } catch (error) {
      return otherFailure(error, config);
    }
  }

  /** The outcome so far, which becomes a success if `value` rescues a failure. */
  private afterRescue(value: unknown): Outcome {
    const outcome = this.outcome as Outcome;
    if (!outcome.details.kind || !isRescue(value, outcome)) return outcome;
    const details = { config: this.config, response: value };
    return (this.outcome = { rejected: false, value, details, listed: false, hasResult: true });
  }

  /** The outcome, with what the earlier interceptors made of it. */
  private shape({ rejected, value }: Settled): Outcome {
    const outcome = this.afterRescue(rejected ? undefined : value);
    if (rejected && !outcome.details.kind) {
      Object.assign(outcome.details, {
        kind: isCancel(value) ? 'canceled' : 'other',
        error: value,
      });
    }
    return Object.assign(outcome, { rejected, value });
  }
}
