import type { Call } from '../core/call.js';
import { isObject } from '../core/values.js';
import { failDispatch, guardAdapter, guardTransforms } from './dispatch.js';
import { isMultipart } from './headers.js';
import { applyKey, takesKey } from './idempotency.js';
import { isSentForm } from './node-form.js';
import type { Pass } from './pass.js';
import { hasStockTransform } from './request-copy.js';
import type { RequestPolicy } from './request-policy.js';
import type { Instance } from './seam.js';
import { streamsIn } from './streams.js';

/** The last step before each of a call's attempts is dispatched. */
export class Gate {
  private idempotencyKey: unknown;
  private usedStreams?: WeakSet<object>;

  constructor(
    private readonly instance: Instance,
    private readonly call: Call<RequestPolicy>,
  ) {}

  /** Readies the pass's config for dispatch. `encodedBody` stands in for `transformRequest`. */
  open(pass: Pass, encodedBody?: string): void {
    const { call } = this;
    const { policy, bounds } = call;
    const { config } = pass;

    if (takesKey(config, policy)) {
      this.idempotencyKey = applyKey(config, policy, this.idempotencyKey);
    }
    if (encodedBody) Object.assign(config, { data: encodedBody, transformRequest: [] });
    const hasObjectBody = isObject(config.data);
    if (hasObjectBody && !this.takeStreams(pass)) {
      const message = 'the request body is a stream that has already been sent';
      failDispatch(config, bounds.stop({ reason: 'body-not-replayable', message }));
      return;
    }
    if (hasObjectBody || !hasStockTransform(config)) guardTransforms(config);

    if (policy.plugins.length > 0 || policy.deadline < Infinity) {
      guardAdapter(config, call, this.instance, (sent) => pass.takeBack(sent));
    } else if (!bounds.canceledBy) call.attemptSent({ config });
  }

  /** False if a `body` factory or an interceptor has handed a retry a stream that is used up. */
  private takeStreams(pass: Pass): boolean {
    const streams = streamsIn(pass.config.data, isMultipart(pass.config) ? new Set() : undefined);
    pass.bodyStreams = streams;
    const isUsed = (stream: object) => this.usedStreams?.has(stream) || isSentForm(stream);
    if (this.call.state.attempt > 1 && streams.some(isUsed)) return false;
    for (const stream of streams) (this.usedStreams ??= new WeakSet()).add(stream);
    return true;
  }
}
