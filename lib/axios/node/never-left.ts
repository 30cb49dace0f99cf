// The proofs that `retryUnsent` needs. Browsers and Workers give none.
import { field, type Fields } from '../../core/values.js';
import { causesOf } from '../../http/transport-errors.js';
import type { Attempt } from '../attempt.js';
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

/** Whether the error proves that no server got the request, not even one that redirected it. */
export function neverLeft({ error, config, bodyStreams }: Attempt): boolean {
  const request = nodeRequestOf(error);
  const socket = Object(request.socket) as Fields;
  // A `TLSSocket` that an agent made without `tls.connect` stays `secureConnecting` for ever.
  const isInTlsHandshake = !!socket.secureConnecting && !socket._secureEstablished;
  // A body stream can fail midway with the connect error of its own source. So with one, Node must
  // confirm that the socket wrote nothing, or that the HTTP/2 stream was never opened.
  const isOwnError = bodyStreams.length === 0 || socket._bytesDispatched === 0 || !!request.pending;
  return (
    isFirstRequest(error, config) &&
    ((isOwnError && isUnsentError(error)) || awaitsSocket(error) || isInTlsHandshake)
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

/** Whether the error shows that the host it names did not get the request. */
function isUnsentError(error: unknown): boolean {
  return (
    causesOf(error)
      // A host with several addresses fails with one error for each.
      .flatMap((cause) => field(cause, 'errors') ?? cause)
      .some((one) => UNSENT_ERRORS.some((pattern) => pattern.test(agentLineOf(one))))
  );
}
