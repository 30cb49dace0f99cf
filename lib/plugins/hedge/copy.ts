import { Attempt } from '../../axios/attempt.js';
import { isInBrowser, rejectCutBody } from '../../axios/node/index.js';
import { runBeforeSend } from '../../axios/request/before-send.js';
import { copyConfig } from '../../axios/request/copy-config.js';
import { prototypeOf } from '../../axios/request/copy.js';
import { setHeader } from '../../axios/request/headers.js';
import { sendClosable } from '../../axios/request/send.js';
import { classify, endOf } from '../../axios/response/classify.js';
import { decode } from '../../axios/response/decode.js';
import type { SharedState } from '../../axios/shared-state.js';
import { isAfterAxios027 } from '../../axios/transforms.js';
import type { RequestConfig } from '../../axios/types.js';
import { waitForAdmission } from '../../core/admission.js';
import type { AttemptEnd } from '../../core/plugin.js';
import { fulfilledWith, rejectedWith, settle, type Settled } from '../../core/settled.js';
import { ignore, isObject, isThenable } from '../../core/values.js';
import { READ_METHODS, listsMethod } from '../../http/methods.js';
import { closeLoser, isGoodAnswer } from './requests.js';
import { leave, standInFor } from './stand-in.js';

/** Whether two such requests can run at once. Two would share a stream, or mix up their progress. */
export const isPlainRead = (config: RequestConfig): boolean =>
  listsMethod(READ_METHODS, config.method) &&
  !isObject(config.data) &&
  !(config.onUploadProgress ?? config.onDownloadProgress);

const CLOSED: AttemptEnd = { kind: 'canceled', transient: false };

/** The second request of a race, from its permits to its end. */
export class Copy {
  /** The request before `beforeSend`, and before an adapter could edit it. */
  private readonly config: RequestConfig;
  /** Set once it has its permits. */
  private request?: Attempt;
  /** Set once it has been sent. */
  private pending?: Promise<Settled>;

  constructor(
    { config }: Attempt,
    private readonly shared: SharedState,
    private readonly onSent: () => void,
  ) {
    const deeply = !!shared.call.policy.beforeSend;
    this.config = copyConfig(config, { deeply, prototype: prototypeOf(config) });
    // axios 0.27 throws when it cancels two requests by one token. The race closes the copy anyway.
    if (!isAfterAxios027(config)) delete this.config.cancelToken;
  }

  /** Takes a permit from every plugin, or from none. A copy that would have to queue leaves at once. */
  admit(): boolean {
    const request = new Attempt(standInFor(this.shared.call), this.config);
    const { rejected, value } = settle(() =>
      waitForAdmission(request.call, { config: this.config }),
    );
    if (isThenable(value)) value.then(undefined, ignore);
    if (rejected || value) leave(request.call);
    else this.request = request;
    return !!this.request;
  }

  /** Signs and sends it. Resolves with its answer if that is good, and otherwise with nothing. */
  async send(): Promise<Settled | undefined> {
    const request = this.request as Attempt;
    const { call, access, Headers } = this.shared;
    try {
      if (isInBrowser()) bypassCache(request.config);
      await runBeforeSend(request, Headers);
      request.call.controller.throwIfAborted();
      if (!isPlainRead(request.config)) return undefined;
      this.onSent();
      call.delivery.doubt();
      request.wasSent = true;
      const sent = call.wrap(() => sendClosable(request, access.dispatchAsNewRequest));
      this.pending = sent.then(fulfilledWith, rejectedWith);
      const result = rejectCutBody(await this.pending, request.config);
      if (isGoodAnswer(result)) {
        request.call.releasePermits({ transient: false, status: result.value.status });
        return result;
      }
      // The permits hear of a failure, so that a 429 pauses other calls.
      if (result.rejected) request.error = result.value;
      settle(() => decode(request, result));
      request.call.releasePermits(endOf(classify(request, result)));
    } catch {
      // There is no copy, and the first request goes on.
    }
    return undefined;
  }

  /** Closes it at whatever stage it is, and gives back the permits that it still has. */
  close(): void {
    const { request, pending } = this;
    if (request) leave(request.call, pending && CLOSED);
    if (request && pending) closeLoser(request, pending);
  }
}

/** Chromium's cache holds a request back until an equal one has its answer, unless it is bypassed. */
function bypassCache(config: RequestConfig): void {
  // XHR can say so only in a header, which a server on another origin must allow.
  if ([config.adapter].flat()[0] !== 'fetch') setHeader(config, 'Cache-Control', 'no-cache');
  else config.fetchOptions = { ...config.fetchOptions, cache: 'no-store' };
}
