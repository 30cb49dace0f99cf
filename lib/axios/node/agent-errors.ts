import type { FailureKind } from '../../core/types.js';
import { field } from '../../core/values.js';
import { causesOf, lineOf, transportKind as commonKind } from '../../http/transport-errors.js';
import { awaitsSocket } from './sockets.js';

/** What the proxy agents of Node's `http` throw. The patterns are written as in known-errors.ts. */
const AGENT_ERRORS: [FailureKind, RegExp][] = [
  // `tunnel` and `tunnel-agent` code every refusal as a reset, a refused login included.
  ['other', /^ECONNRESET tunneling .*statusCode=4/],

  // socks-proxy-agent: the socket to the proxy failed. With several addresses there is no message.
  ['connect', /^SOCKS($| \w+ E[A-Z]| Socket closed| Proxy connection timed out)/],
  // socks-proxy-agent: the proxy could not reach the server. SOCKS4 has only "Failed" for that.
  ['connect', /^SOCKS .* - \(?(Fail|\w+Unreachable|ConnectionRefused|TTLExpired)/],
  // https-proxy-agent 7.
  ['connect', /^Proxy connection ended/],
  // Node's own proxy support, from 22.21.
  ['connect', /^ERR_PROXY_TUNNEL (Connection|.*: HTTP\S+ 5)/],
];

/** Like `lineOf`. The errors of the `socks` package have no code, but they carry the proxy's options. */
export function agentLineOf(error: unknown): string {
  const isSocks = field(error, 'code') === undefined && field(field(error, 'options'), 'proxy');
  return isSocks ? `SOCKS ${lineOf(error)}`.trim() : lineOf(error);
}

/** The kind of a known failure below HTTP, those of a proxy included. */
export function transportKind(error: unknown): FailureKind | undefined {
  const lines = causesOf(error).map(agentLineOf);
  const row = AGENT_ERRORS.find(([, pattern]) => lines.some((line) => pattern.test(line)));
  const kind = row?.[0] ?? commonKind(error);
  // The connection that broke was the one to a proxy, since the request had none yet.
  return kind === 'network' && awaitsSocket(error) ? 'connect' : kind;
}
