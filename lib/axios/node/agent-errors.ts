import type { ErrorRow } from '../../http/known-errors.js';

/** What the proxy agents of Node's `http` throw. They add to `KNOWN_ERRORS`, and are written alike. */
export const AGENT_ERRORS: ErrorRow[] = [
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
