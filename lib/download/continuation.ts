// One call for the rest of a download, and what became of it.
import type { RetryPlugin } from '../axios/types.js';
import { createAbortController } from '../core/abort-controller.js';
import type { Call } from '../core/call.js';
import type { PluginCall } from '../core/plugin.js';
import type { GiveUpReason, PluginReason } from '../core/types.js';
import { field } from '../core/values.js';
import type { Arrival, OnArrival } from './attempts.js';
import { whenCanceled } from './cancellation.js';
import type { Requests } from './requests.js';
import type { Plan } from './rules.js';
import { discard, emptyStream, type BodyStream } from './streams.js';

/** The reasons to give up that may no longer hold a little later. */
const PASSING_REASONS: readonly GiveUpReason[] = [
  'retries-exhausted',
  'deadline',
  'budget-exhausted',
  'circuit-open',
  'rate-limited',
];

/** Watches one continuation, and holds its latest response. */
export class Continuation {
  /** The latest response with a stream, whatever the interceptors have made of it. */
  arrival?: Arrival;
  /** Set if the call gave up for a passing reason: the least wait before another, in ms. */
  retryAfter?: number;
  /** What the interceptors got as the body of that response. */
  private body?: BodyStream;

  /** `openPage` makes the stream of an error page. */
  constructor(
    private readonly openPage: OnArrival,
    private readonly hasOneAttempt: boolean,
  ) {}

  /** Makes the call, and rejects if that does. Its error page then stays open until `close`. */
  async send(
    requests: Requests,
    plan: Plan,
    position: number,
    canceled: AbortSignal,
  ): Promise<void> {
    // The call gets a signal of its own, since an error page must outlive the download.
    const controller = createAbortController();
    const unlink = whenCanceled(canceled, () => controller.abort());
    const options = { signal: controller.signal, onArrival: this.onArrival, plugin: this.plugin };
    try {
      const result = await requests.sendRest(plan, position, options);
      for (const stream of [result, field(result, 'data'), this.body]) discard(stream);
    } finally {
      unlink();
    }
  }

  /** Whether the latest response is an error page. */
  get hasPage(): boolean {
    return (this.arrival?.head.status ?? 0) >= 300;
  }

  /** Ends the latest response. */
  close(): void {
    discard(this.body);
    this.arrival?.connection.close();
  }

  private readonly onArrival: OnArrival = (arrival) => {
    this.close();
    this.arrival = arrival;
    // Interceptors may read an error page, but the bytes of the resource belong to the download.
    this.body = this.hasPage ? this.openPage(arrival) : emptyStream(arrival.response.data);
    return this.body;
  };

  private readonly plugin: RetryPlugin = {
    // `retries: 0` would also stop `tokenRefresh`, and a token may well expire during an outage.
    veto: () => (this.hasOneAttempt ? ('retries-exhausted' as PluginReason) : undefined),
    // An interceptor may send the request again after it has given up.
    onCall: () => (this.retryAfter = undefined),
    onGiveUp: ({ reason, error, refused, retryAfter }, call) => {
      // Every plugin is given the `Call`, though the public type does not show its policy.
      const { retries } = (call as PluginCall & Pick<Call, 'policy'>).policy;
      // A plugin's refusal says on its error when to try again.
      const wait = Number((refused ? field(error, 'retryAfter') : retryAfter) ?? 0);
      if (PASSING_REASONS.includes(reason) && retries > 0 && wait <= call.maxRetryAfter) {
        this.retryAfter = wait;
      }
    },
  };
}
