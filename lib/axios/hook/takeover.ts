import { firstState } from '../../core/call.js';
import { noteResend } from '../../core/delivery.js';
import { settle, unwrap, type Settled } from '../../core/settled.js';
import { applicableTo, isSynchronous, runRequestInterceptors } from '../interceptors/request.js';
import { runInterceptors, type Interceptor, type Interceptors } from '../interceptors/run.js';
import type { RequestConfig } from '../types.js';
import { runOnThisRequest } from './first-dispatch.js';
import type { Chain, Dispatch, Hook, Install, Takeover } from './types.js';

/** Prepares to make a call of a request. `undefined` leaves it to axios. */
export function takeOver(
  hook: Hook,
  { marker, runCall }: Install,
  config: RequestConfig,
  dispatchAsNewRequest: Dispatch,
  interceptors: () => Interceptors,
): Takeover | undefined {
  const { request: registered, response } = interceptors();
  const place = marker.placeIn(response);
  if (place < 0) {
    marker.warn('the response interceptors were cleared. Call installRetry again.');
    return undefined;
  }
  if (config.retryState) noteResend();
  // A `runWhen` may ask which attempt this is, though the call has not begun.
  if (registered.some((one) => one.runWhen)) config.retryState = firstState();
  const request = settle(() => applicableTo(config, registered));
  const atStart = {
    request,
    responseBeforeInstall: response.slice(0, place),
    responseAfterInstall: response.slice(place + 1),
  };
  const synchronous = request.rejected || isSynchronous(request.value as Interceptor[]);
  const start = (dispatch: Dispatch) =>
    runCall(config, atStart, { interceptors, dispatch, dispatchAsNewRequest });
  return {
    synchronous,
    begin: () => runOnThisRequest(hook, dispatchAsNewRequest, synchronous, start),
    aside: asWithoutUs(request, response),
  };
}

/** Runs the real interceptors, and nothing else. */
const asWithoutUs = (request: Settled, response: Interceptor[]): Chain => ({
  giveConfig: (merged) => runRequestInterceptors(unwrap(request) as Interceptor[], merged),
  takeResult: (result) => runInterceptors(response, result).then(unwrap),
});
