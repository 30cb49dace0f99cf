import http from 'node:http';

/** Starts a loopback server that does not keep the process alive, and returns its URL. */
export async function startServer(listener) {
  const server = http.createServer(listener).unref();
  server.on('connection', (socket) => socket.unref());
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  return `http://127.0.0.1:${server.address().port}`;
}

export function reply(response, status, body = {}, headers = {}) {
  response.writeHead(status, { 'content-type': 'application/json', ...headers });
  response.end(JSON.stringify(body));
}

/** A server that answers 503 to the first `failures` requests for each path. */
export function startFlakyServer(failures) {
  const seen = new Map();
  return startServer(({ url }, response) => {
    seen.set(url, (seen.get(url) ?? 0) + 1);
    reply(response, seen.get(url) > failures ? 200 : 503);
  });
}
