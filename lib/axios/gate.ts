import type { Call } from '../core/call.js';
import { isCanceled } from '../core/cancellation.js';
import { isObject } from '../core/values.js';
import { cancelDispatch, catchAdapterThrow, failDispatch, guardAdapter } from './dispatch.js';
import { cancelSourcesOf } from './response/failures.js';
import { applyKey, takesKey } from './idempotency.js';
import { isSentForm } from './node-form.js';
import type { Pass } from './pass.js';
import type { RequestPolicy } from './request-policy.js';
import type { Instance } from './seam.js';
import { streamsOfBody } from './streams.js';
import { isStock, watchRequestTransforms, watchResponseTransforms } from './transforms.js';

/** The last step before each of a call's attempts is dispatched. */
export class Gate {
  private pinnedKey: unknown;
  private usedStreams?: WeakSet<object>;

  constructor(
    private readonly instance: Instance,
    private readonly call: Call<RequestPolicy>,
  ) {}

  /** Readies the pass's config for dispatch. `encodedBody` stands in for `transformRequest`. */
  open(pass: Pass, encodedBody?: string): void {
    const { call } = this;
    const { policy, controller } = call;
    const { config, lending } = pass;

    if (cancelSourcesOf(config).some(isCanceled)) return cancelDispatch(config, lending);
    if (isObject(config.data) && !this.takeStreams(pass)) {
      const message = 'the request body is a stream that has already been sent';
      return failDispatch(
        config,
        lending,
        controller.abort({ reason: 'body-not-replayable', message }),
      );
    }
    if (encodedBody) {
      config.data = encodedBody;
      lending.lend(config, { transformRequest: [] });
    }
    this.watchEncoding(pass);
    if (!isStock(config.transformResponse) || config.responseType === 'json') {
      watchResponseTransforms(config, lending, (response) => (pass.unparsedResponse = response));
    }

    if (policy.plugins.length > 0 || policy.deadline < Infinity) {
      guardAdapter(config, lending, call, this.instance);
    } else {
      call.attemptSent({ config });
      catchAdapterThrow(config, lending);
    }
  }

  private watchEncoding(pass: Pass): void {
    const { policy } = this.call;
    const { config } = pass;
    const isKeyed = takesKey(config.method, policy);
    if (!isKeyed && !isObject(config.data) && isStock(config.transformRequest)) return;
    // Set before the transforms, which may sign it, and pinned after them, as they may replace it.
    if (isKeyed) applyKey(config, policy, this.pinnedKey);
    watchRequestTransforms(config, pass.lending, (body, encoded) => {
      pass.sent.body = body;
      if (isKeyed) this.pinnedKey = applyKey(encoded, policy, this.pinnedKey);
    });
  }

  /** False if a `body` factory or an interceptor has handed a retry a stream that is used up. */
  private takeStreams(pass: Pass): boolean {
    const streams = (pass.bodyStreams = streamsOfBody(pass.config));
    const isUsed = (stream: object) => this.usedStreams?.has(stream) || isSentForm(stream);
    if (this.call.state.attempt > 1 && streams.some(isUsed)) return false;
    for (const stream of streams) (this.usedStreams ??= new WeakSet()).add(stream);
    return true;
  }
}
