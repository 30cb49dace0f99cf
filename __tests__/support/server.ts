import { once } from 'node:events';
import http from 'node:http';
import net from 'node:net';
import axios from 'axios';

const servers = [];
const sockets = [];

afterEach(() => {
  for (const socket of sockets.splice(0)) socket.destroy();
  for (const server of servers.splice(0)) server.close().closeAllConnections();
});

/** A step is a status, [status, headers, body], 'reset', 'cut', 'hang' or a request listener. */
export function play(step, request, response) {
  if (typeof step === 'function') return step(request, response);
  if (step === 'hang') return;
  if (step === 'reset') return request.socket.destroy();
  if (step === 'cut') {
    response.writeHead(200, { 'content-length': 50 });
    return response.write('half', () => setTimeout(() => request.socket.destroy(), 20));
  }
  const [status, headers = {}, body = { status }] = [step].flat();
  response.writeHead(status, { 'content-type': 'application/json', ...headers });
  response.end(typeof body === 'string' || Buffer.isBuffer(body) ? body : JSON.stringify(body));
}

export async function listen(server) {
  servers.push(server);
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  return `http://127.0.0.1:${server.address().port}`;
}

/** A loopback server that plays the steps in order and repeats the last, and a client for it. */
export async function serve(steps, defaults = {}) {
  const hits = [];
  const server = http.createServer((request, response) => {
    const { method, url, headers } = request;
    const hit = { method, url, headers, body: '' };
    const step = steps[Math.min(hits.push(hit), steps.length) - 1];
    request.on('data', (chunk) => (hit.body += chunk.toString('latin1')));
    request.on('end', () => play(step, request, response));
  });
  const url = await listen(server);
  return { api: axios.create({ baseURL: url, proxy: false, ...defaults }), hits, url, server };
}

/** The address of a loopback port that nothing listens on yet. */
export async function freePort() {
  const { url, server } = await serve([200]);
  await new Promise((resolve) => server.close(resolve));
  return url;
}

/**
 * The address of a loopback port that refuses connections. It is the client's end of an open
 * connection, so no server of a test that runs beside this one can be given it.
 */
export async function closedPort() {
  const { server } = await serve([200]);
  const socket = net.connect({
    port: server.address().port,
    host: '127.0.0.1',
    localAddress: '127.0.0.1',
  });
  sockets.push(socket.on('error', () => {}));
  await once(socket, 'connect');
  return `http://127.0.0.1:${socket.localPort}`;
}
