// What runtimes throw when a connection fails. Each pattern is tried on one line
// for each error: its code, its system call after a slash, and its message, as far as it has them.
// So a pattern that starts with a message matches only an error without a code. The first list
// with a match gives the kind, and an error that matches none is not retried.

export const CONNECT_ERRORS = [
  // Node's sockets, and Bun's and Deno's copies of them.
  /^E(CONNREFUSED|ADDRNOTAVAIL|(HOST|NET)(UNREACH|DOWN))\b/,
  // Node: a Unix socket whose server is restarting or has a full backlog, or no free local port.
  /^E(NOENT|AGAIN|ADDRINUSE|NOBUFS) \/(connect|bind)\b/,
  // Node's `dns.lookup` and `dns.Resolver`, and caches built on them.
  /^E(NOTFOUND|AI_AGAIN|SERVFAIL|TIMEOUT|REFUSED|(BUSY|NODATA) \/(getaddrinfo|query))/,
  // undici's proxy agents. The SOCKS replies say that the server could not be reached.
  /^UND_ERR_(PRX_CONN|SOCKS5_REPLY_[13-6]|ABORTED Proxy response \(5)/,
  // Bun's fetch, in versions that do not use Node's codes.
  /^(ConnectionRefused|FailedToOpenSocket)/,
  // Deno's fetch. It starts a certificate error with the same words.
  /^error sending request.*: (tcp connect|dns) error/,
  // Cloudflare Workers.
  /^DNS lookup failed/,
];

export const NETWORK_ERRORS = [
  // Node's sockets and undici, which is Node's fetch.
  /^(E(CONNRESET|NETRESET|PIPE)\b|UND_ERR_(SOCKET|RES_CONTENT_LENGTH))/,
  // HTTP/2 in Node and undici.
  /^(ERR_HTTP2_(STREAM_ERROR|SESSION_ERROR|GOAWAY)|UND_ERR_INFO HTTP\/2)/,
  // A damaged TLS record, noticed by either end. Node codes it EPROTO during a write.
  /^(ERR_SSL|EPROTO).*(bad.record.mac|cipher.operation.failed)/i,
  // A malformed response in Node, where undici may give no code. A head that is too large is final.
  /^(HPE_(?!HEADER_OVERFLOW)|Response does not match the HTTP)/,
  // A compressed body that ends early, in Node, Deno and Cloudflare Workers.
  /^(Z_BUF_ERROR|unexpected end of file$|\w+ compressed stream ended)/,
  // Bun's fetch.
  /^(ConnectionClosed|Malformed_HTTP_Response|InvalidHTTPResponse)/,
  // Deno's fetch: a broken connection, with and without TLS, and a broken HTTP/2 stream.
  /^(error reading a body|Connection reset|peer closed connection)/,
  /^stream (error received|closed because)/,
  // Deno's fetch, unless it names a TLS failure, a head that is too large or a refused login.
  /^error sending request(?!.*: (invalid peer|received |message head|proxy auth))/,
  // Cloudflare Workers: any lost connection, a dropped TLS handshake and a malformed head.
  /^Network connection (lost|failed.*(handshake eof|reset by peer))/,
  /^Server returned invalid HTTP(?!.*too large)/,
  // A damaged TLS record in Deno, whose `node:https` gives it the code of a failed handshake.
  /^(\w+ )?(cannot decrypt peer|received fatal alert: BadRecordMac)/,
  // axios's XHR adapter, and fetch in Chrome and Firefox. msw uses Chrome's words.
  /^(ERR_NETWORK\b|network ?error(?! is not)|failed to fetch|error in \w+ stream)/i,
  // React Native, WebKit, and Node's fetch when something has dropped the cause.
  /^(Network request failed| ?A network error occurred|fetch failed$|terminated$)/i,
  // Safari. Up to version 16 it passes on the system's words.
  /^(Load failed|The (network connection was lost|Internet connection appears))/i,
  /^(Could not connect to the server|A server with the specified hostname)/,
];

export const TIMEOUT_ERRORS = [
  // Safari up to version 16.
  /^The request timed out/,
  // axios, Node and undici.
  /^(ECONNABORTED|E(SOCKET)?TIMEDOUT|(UND_ERR|ERR_SOCKET)_\w+_TIMEOUT)\b/,
];
