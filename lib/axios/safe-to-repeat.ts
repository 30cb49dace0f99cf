import axios, { type AxiosResponse } from 'axios';
import { field, type Fields } from '../core/values.js';
import { listsMethod } from '../http/methods.js';
import { isUnsentError } from '../http/transport-errors.js';
import type { Attempt } from './attempt.js';
import { takesKey } from './request/idempotency.js';
import { awaitsSocket, nodeRequestOf } from './response/failures.js';
import { fetchResponseTo } from './response/fetch-response.js';
import type { RequestConfig } from './types.js';

/** Whether sending the request again cannot make the server act on it twice. */
export function isSafeToRepeat(attempt: Attempt): boolean {
  const { call, config, method, wasSent, error, response } = attempt;
  const { policy } = call;
  const wasRefused = !!response && !!policy.retryRefused?.includes(response.status);
  return (
    listsMethod(policy.allowedMethods, method) ||
    takesKey(method, policy) ||
    (!!policy.retryUnsent && (!wasSent || neverLeft(error))) ||
    // The server that redirected may have acted first.
    (wasRefused && !wasRedirected(response, config))
  );
}

/** Whether the error proves that no server got the request, not even one that redirected it. */
function neverLeft(error: unknown): boolean {
  const request = Object(field(error, 'request')) as Fields;
  const isFirstHop =
    // follow-redirects counts its hops.
    request._redirectCount === 0 ||
    // Node's own HTTP/1 request or HTTP/2 stream has had no response, so no redirect.
    request.res === null ||
    ('rstCode' in request && !request.statusCode) ||
    // A fetch that fails does not say whether it followed one, so it must have been told not to.
    request.redirect === 'manual' ||
    request.redirect === 'error';
  const nodeRequest = nodeRequestOf(error);
  const isInTlsHandshake = !!field(nodeRequest.socket, 'secureConnecting');
  return isFirstHop && (isUnsentError(error) || awaitsSocket(nodeRequest) || isInTlsHandshake);
}

/** Whether the response is known to come from after a redirect. */
function wasRedirected(response: AxiosResponse, config: RequestConfig): boolean {
  const request = Object(response.request) as Fields;
  const { readyState, responseURL } = request as Partial<XMLHttpRequest>;
  if (readyState && responseURL) {
    // An XHR gives only the URL at which it ended, without the fragment.
    const base = typeof document === 'undefined' ? responseURL : document.baseURI;
    return new URL(axios.getUri(config), base).href.split('#')[0] !== responseURL;
  }
  return !!(field(request._redirectable, '_redirectCount') ?? fetchResponseTo(request)?.redirected);
}
