import type { FailureKind } from '../core/types.js';
import { field, isObject, type Fields } from '../core/values.js';

const MOST_CAUSES = 8;

// The codes of Node's sockets, DNS and HTTP/2, and of undici, which is Node's fetch.
const CONNECT = /^(ECONNREFUSED|ENOTFOUND|EAI_AGAIN|EADDRNOTAVAIL|E(HOST|NET)(UNREACH|DOWN))$/;
const NETWORK =
  /^(ECONNRESET|ENETRESET|EPIPE|UND_ERR_(SOCKET|RES_CONTENT_LENGTH_MISMATCH)|ERR_HTTP2_(STREAM_ERROR|SESSION_ERROR|GOAWAY_SESSION))$/;
const TIMEOUT = /^(ECONNABORTED|E(SOCKET)?TIMEDOUT|(UND_ERR|ERR_SOCKET)_\w+_TIMEOUT)$/;

// Browsers give a broken connection no code, and each has its own words for it.
const OPAQUE_NETWORK_ERROR =
  /^(network ?error|network request failed|failed to fetch|load failed|error in \w+ stream|the network connection was lost)/i;

/** The error and its causes, outermost first. */
function causesOf(error: unknown): Fields[] {
  const causes = [];
  for (let link = error; isObject(link) && causes.length < MOST_CAUSES; link = link.cause) {
    causes.push(link);
  }
  return causes;
}

/** The kind of a known transient failure below HTTP, and `undefined` for any other error. */
export function transportKind(error: unknown): FailureKind | undefined {
  const causes = causesOf(error);
  for (const { code, syscall } of causes) {
    if (typeof code !== 'string') continue;
    // ENOENT is how a Unix socket refuses while its server restarts.
    if (CONNECT.test(code) || (code === 'ENOENT' && syscall === 'connect')) return 'connect';
    if (NETWORK.test(code)) return 'network';
    if (TIMEOUT.test(code)) return 'timeout';
  }
  // Node's fetch also calls bad certificates and redirect loops network errors; the root tells.
  const { code, message } = causes.pop() ?? {};
  const isOpaque = code ? code === 'ERR_NETWORK' : OPAQUE_NETWORK_ERROR.test(String(message));
  return isOpaque ? 'network' : undefined;
}

/** Whether the error arose while looking up or connecting to a host, before any byte was written. */
export function failedToConnect(error: unknown): boolean {
  // A host with several addresses fails with one error for each.
  return causesOf(error).some((cause) =>
    [cause.errors ?? cause]
      .flat()
      .some((one) => /^(connect|getaddrinfo)$/.test(String(field(one, 'syscall')))),
  );
}
