import type { Settled } from './settled.js';
import type { RetryState } from './types.js';
import { field } from './values.js';

let resendsBegun = 0;

/** Notes that a call begins with the config of an earlier one, on whatever instance. */
export const noteResend = (): void => void (resendsBegun += 1);

/**
 * Keeps `retryState.unsent` true. People send a payment again on the strength of it, so any doubt
 * takes it away for good.
 */
export class Delivery {
  /** The requests that may have reached a server: each counts from its sending until a proof. */
  doubts = 0;

  constructor(private readonly call: { state: RetryState }) {}

  /** Marks a call that is giving up, if there is no doubt. */
  markIfUnsent(): void {
    if (this.doubts > 0) return;
    Object.defineProperty(this.call.state, 'unsent', { value: true, configurable: true });
  }

  /** Notes that the app's own code may have sent the request. */
  doubt(): void {
    this.doubts += 1;
    delete this.call.state.unsent;
  }

  /**
   * Returns the function that inspects what each response interceptor gives. An interceptor may
   * resend the request and then throw the first error, so any resend meanwhile is a doubt.
   */
  watchInterceptors(): (result: Settled) => void {
    const resendsBefore = resendsBegun;
    return ({ value }) => {
      if (resendsBegun > resendsBefore) this.doubt();
      this.inspect(value);
    };
  }

  /**
   * Looks at a response or an error that the call is passing on. That of another call, such as a
   * resend, may stand for the same payment, and so neither call can vouch for it.
   */
  inspect(result: unknown): void {
    const config = field(result, 'config');
    const state = field(config, 'retryState');
    if (!config || state === this.call.state) return;
    this.doubt();
    Reflect.deleteProperty(Object(state) as object, 'unsent');
  }
}
