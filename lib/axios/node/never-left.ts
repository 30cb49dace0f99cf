// The proofs that `retryUnsent` and `retryState.unsent` need. Browsers and Workers give none.
import { race } from '../../core/race.js';
import type { Settled } from '../../core/settled.js';
import { field, isFunction, type Fields } from '../../core/values.js';
import { causesOf } from '../../http/transport-errors.js';
import type { Attempt } from '../attempt.js';
import { closeStream } from '../streams.js';
import type { RequestConfig } from '../types.js';
import { agentLineOf } from './agent-errors.js';
import { awaitsSocket, nodeRequestOf } from './sockets.js';

/** Errors that arise only before the request is written, or that say it was not processed. */
const UNSENT_ERRORS = [
  // Node names the system call. A lookup of the user's own may give only the code.
  /^E\w+ \/(connect|bind|getaddrinfo|query)/,
  /^E(NOTFOUND|AI_|SERVFAIL|TIMEOUT|REFUSED)/,
  // Node and undici: no connection in time, or no tunnel through the proxy.
  /^(SOCKS|ERR_(SOCKET_CONNECTION|PROXY_TUNNEL)|UND_ERR_(CONNECT|PRX|SOCKS5|ABORTED Proxy))/,
  // Node: the server hung up during the TLS handshake.
  /^ECONNRESET .*before secure TLS/,
  // Node's HTTP/2: the stream was never opened, or the server refused it (RFC 9113, section 8.7).
  /^ERR_HTTP2_(STREAM_CANCEL|GOAWAY|STREAM_ERROR .*REFUSED_STREAM)/,
];

/**
 * Our own timeout error knows nothing of the socket. The error with which the http adapter of
 * axios 1.x answers the abort does, and comes at once. Another adapter may never answer.
 */
export async function keepAbortError(attempt: Attempt, aborted: Promise<Settled>): Promise<void> {
  const { adapter } = attempt.config;
  if (isFunction(adapter) && adapter.name !== 'http') return;
  const result = await race<Settled | undefined>(aborted, 0, () => undefined);
  if (result?.rejected) attempt.abortError = result.value;
}

/** Notes if a failed attempt never left. A cancel is no proof: calls that share a token share its error. */
export function lookForProof(attempt: Attempt): void {
  const { call, wasSent, response, error } = attempt;
  if (!wasSent || response || call.controller.canceledBy) return;
  // An adapter may fail with the error of a call of its own, which may have made several attempts.
  call.delivery.inspect(error);
  attempt.neverLeft = neverLeft(attempt);
  if (attempt.neverLeft) call.delivery.doubts -= 1;
}

/** Whether the error proves that no server got or will get the request, not even one that redirected it. */
function neverLeft(attempt: Attempt): boolean {
  const { config, bodyStreams, abortError: error = attempt.error } = attempt;
  const request = nodeRequestOf(error);
  const socket = Object(request.socket) as Fields;
  // A `TLSSocket` that an agent made without `tls.connect` stays `secureConnecting` for ever.
  const isInTlsHandshake = !!socket.secureConnecting && !socket._secureEstablished;
  // A body stream can fail midway with the connect error of its own source. So with one, Node must
  // confirm that the socket wrote nothing, or that the HTTP/2 stream was never opened.
  const isOwnError = bodyStreams.length === 0 || socket._bytesDispatched === 0 || !!request.pending;
  // Node holds the bytes back until the socket connects. A mock's socket counts no bytes either.
  const neverConnected = !!socket._pendingData && socket._bytesDispatched === 0;
  const wroteNothing = neverConnected || isInTlsHandshake || awaitsSocket(error);
  // After its `timeout`, axios 1.6 leaves the request open, and so it could yet go out.
  if (wroteNothing) closeStream(request);
  return isFirstRequest(error, config) && (wroteNothing || (isOwnError && isUnsentError(error)));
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

/** Whether the error shows that the host it names did not get the request. */
function isUnsentError(error: unknown): boolean {
  return (
    causesOf(error)
      // A host with several addresses fails with one error for each.
      .flatMap((cause) => field(cause, 'errors') ?? cause)
      .some((one) => UNSENT_ERRORS.some((pattern) => pattern.test(agentLineOf(one))))
  );
}
