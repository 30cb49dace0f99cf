import { field, type Fields } from '../core/values.js';
import { listsMethod } from '../http/methods.js';
import { isUnsentError } from '../http/transport-errors.js';
import type { Attempt } from './attempt.js';
import { takesKey } from './request/idempotency.js';
import { awaitsSocket, nodeRequestOf } from './response/failures.js';
import { redirectedTo } from './response/redirects.js';
import type { RequestConfig } from './types.js';

/** Whether sending the request again cannot make the server act on it twice. */
export function isSafeToRepeat(attempt: Attempt, isRepaired: boolean): boolean {
  const { call, config, method, wasSent, response } = attempt;
  const { policy } = call;
  const wasRefused = !!response && (isRepaired || !!policy.retryRefused?.includes(response.status));
  return (
    listsMethod(policy.allowedMethods, method) ||
    takesKey(method, policy) ||
    (!!policy.retryUnsent && (!wasSent || neverLeft(attempt))) ||
    // The server that redirected may have acted first.
    (wasRefused && redirectedTo(response, config) === undefined)
  );
}

/** Whether the error proves that no server got the request, not even one that redirected it. */
function neverLeft({ error, config, bodyStreams }: Attempt): boolean {
  const request = nodeRequestOf(error);
  const socket = Object(request.socket) as Fields;
  // A `TLSSocket` that an agent made without `tls.connect` stays `secureConnecting` for ever.
  const isInTlsHandshake = !!socket.secureConnecting && !socket._secureEstablished;
  // A body stream can fail midway with the connect error of its own source. So with one, Node must
  // confirm that the socket wrote nothing, or that the HTTP/2 stream was never opened.
  const isOwnError = bodyStreams.length === 0 || socket._bytesDispatched === 0 || !!request.pending;
  return (
    isFirstRequest(error, config) &&
    ((isOwnError && isUnsentError(error)) || awaitsSocket(request) || isInTlsHandshake)
  );
}

/** Whether the error is known to come from the attempt's own request, before any redirect. */
function isFirstRequest(error: unknown, config: RequestConfig): boolean {
  // A custom adapter may have gone on to another request, to follow a redirect or to poll.
  const { url, method } = (field(error, 'config') ?? config) as RequestConfig;
  if (url !== config.url || method !== config.method) return false;
  const request = Object(field(error, 'request')) as Fields;
  return (
    // follow-redirects counts the redirects.
    request._redirectCount === 0 ||
    // Node's own HTTP/1 request or HTTP/2 stream has had no response, so no redirect.
    request.res === null ||
    ('rstCode' in request && !request.statusCode) ||
    // A fetch that fails does not say whether it followed one, so it must have been told not to.
    request.redirect === 'manual' ||
    request.redirect === 'error'
  );
}
