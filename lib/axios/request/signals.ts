import type { CallController } from '../../core/call-controller.js';
import {
  isCancel,
  isCanceled,
  isTimeoutReason,
  onCancel,
  type CancelSource,
} from '../../core/cancellation.js';
import { field } from '../../core/values.js';
import type { Attempt } from '../attempt.js';
import type { RequestConfig } from '../types.js';

const sourcesOf = ({ signal, cancelToken }: RequestConfig) =>
  [signal, cancelToken].filter(Boolean) as CancelSource[];

export const isRequestCanceled = (config: RequestConfig): boolean =>
  sourcesOf(config).some(isCanceled);

/** Whether the attempt was ended by an `AbortSignal.timeout` that was made for it alone. */
export const hasOwnSignalTimedOut = ({ call, config, error }: Attempt): boolean =>
  isCancel(error) && isTimeoutReason(field(config.signal, 'reason')) && !call.controller.canceledBy;

/** Decides which signals and cancel tokens end the whole call, waits and queues included. */
export class Signals {
  /** The caller's own and, under 'once', those that the request interceptors added. */
  private forWholeCall: CancelSource[];

  constructor(
    private readonly controller: CallController,
    config: RequestConfig,
  ) {
    controller.sources = this.forWholeCall = sourcesOf(config);
  }

  /** Forgets those that the request interceptors added to the last attempt. */
  reset(): void {
    this.controller.sources = this.forWholeCall;
  }

  /** Takes up those that the request interceptors have added to `config`. */
  addFrom(config: RequestConfig, { isForWholeCall }: { isForWholeCall: boolean }): void {
    const added = sourcesOf(config).filter((one) => !this.forWholeCall.includes(one));
    if (added.length === 0) return;
    if (isForWholeCall) this.forWholeCall = [...this.forWholeCall, ...added];
    this.controller.sources = [
      ...this.forWholeCall,
      ...(isForWholeCall ? [] : added.map(unlessTimedOut)),
    ];
  }

  /** A response interceptor often aborts the signal that it added, to tidy up. That cancels nothing. */
  dropAborted(): void {
    const { controller, forWholeCall } = this;
    if (controller.sources === forWholeCall) return;
    controller.sources = controller.sources.filter(
      (one) => forWholeCall.includes(one) || !isCanceled(one),
    );
  }
}

/** An `AbortSignal.timeout` that was made for one attempt limits that attempt, and not the call. */
function unlessTimedOut(source: CancelSource): CancelSource {
  const isAborted = () => isCanceled(source) && !isTimeoutReason(source.reason);
  let stopListening: (() => void) | undefined;
  return {
    get aborted() {
      return isAborted();
    },
    get reason() {
      return source.reason;
    },
    addEventListener(_, listener) {
      stopListening = onCancel(source, () => {
        if (isAborted()) listener();
      });
    },
    removeEventListener: () => stopListening?.(),
  };
}
