// Loopback stand-ins for what lies between a client and its server. Each plays its faults in order,
// one for each connection or query, and then works.
import { execFileSync } from 'node:child_process';
import dgram from 'node:dgram';
import dns from 'node:dns';
import http from 'node:http';
import http2 from 'node:http2';
import https from 'node:https';
import net from 'node:net';
import { play } from './server.js';

const cleanups = [];
afterEach(() => cleanups.splice(0).forEach((cleanup) => cleanup()));

const ignore = () => {};

/** Starts any kind of TCP server, and returns its port. */
async function open(server) {
  server.on('connection', (socket) => {
    socket.on('error', ignore);
    cleanups.push(() => socket.destroy());
  });
  cleanups.push(() => server.close());
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  return server.address().port;
}

function connectTo(port, client) {
  const upstream = net.connect(port, '127.0.0.1').on('error', () => client.destroy());
  client.on('close', () => upstream.destroy());
  return upstream;
}

const forward = (client, port) => client.pipe(connectTo(port, client)).pipe(client);

export const hangUp = (socket) => socket.end();
export const reset = (socket) => socket.resetAndDestroy();
export const stall = ignore;
export const answer = (bytes) => (socket) => socket.end(bytes);

let pem;
/** A key and a self-signed certificate for 127.0.0.1, in one PEM text. */
export function certificate() {
  const key = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:prime256v1', '-nodes'];
  const names = ['-subj', '/CN=loopback', '-addext', 'subjectAltName=IP:127.0.0.1'];
  // Deno refuses an authority's certificate from a server.
  const notAuthority = ['-addext', 'basicConstraints=CA:FALSE'];
  const args = ['req', '-x509', ...key, ...names, ...notAuthority, '-keyout', '-'];
  return (pem ??= execFileSync('openssl', args, { encoding: 'utf8', stdio: 'pipe' }));
}

/** An HTTPS server that plays the steps of `serve`. `hits` has the method of each request. */
export async function serveTls(steps = [200], options = {}) {
  const hits = [];
  const tls = { key: certificate(), cert: certificate(), ...options };
  const server = https.createServer(tls, (request, response) => {
    const step = steps[Math.min(hits.push(request.method), steps.length) - 1];
    request.resume().on('end', () => play(step, request, response));
  });
  const port = await open(server);
  return { hits, port, url: `https://127.0.0.1:${port}` };
}

/** A TCP relay to `port`. A fault gets the client's socket once the client has spoken. */
export function relay(port, ...faults) {
  return open(
    net.createServer((client) => {
      const fault = faults.shift();
      if (fault) client.once('data', () => fault(client));
      else forward(client, port);
    }),
  );
}

/** A TCP relay to `port`. `damage(direction)` spoils the last byte of the next chunk going that way. */
export async function damagingRelay(port) {
  let target;
  const copy = (from, to, direction) =>
    from
      .on('end', () => to.end())
      .on('data', (chunk) => {
        if (target === direction) {
          target = undefined;
          chunk[chunk.length - 1] ^= 0xff;
        }
        to.write(chunk);
      });
  const server = net.createServer((client) => {
    const upstream = connectTo(port, client);
    copy(client, upstream, 'request');
    copy(upstream, client, 'response');
  });
  return { port: await open(server), damage: (direction) => (target = direction) };
}

/** An HTTP proxy that tunnels every CONNECT to `port`. A fault gets the client's socket. */
export function connectProxy(port, ...faults) {
  const server = http.createServer().on('connect', (_, client) => {
    const fault = faults.shift();
    if (fault) return fault(client);
    client.write('HTTP/1.1 200 Connection established\r\n\r\n');
    forward(client, port);
  });
  return open(server);
}

/**
 * A SOCKS5 proxy that connects every client to `port`. A fault is a reply code of RFC 1928, or a
 * function that gets the client's socket in place of the greeting.
 */
export function socksProxy(port, ...faults) {
  const server = net.createServer((client) => {
    const fault = faults.shift() ?? 0;
    client.once('data', () => {
      if (typeof fault === 'function') return fault(client);
      client.write(Uint8Array.of(5, 0));
      client.once('data', () => {
        client.write(Uint8Array.of(5, fault, 0, 1, 0, 0, 0, 0, 0, 0));
        if (fault === 0) forward(client, port);
      });
    });
  });
  return open(server);
}

/**
 * A `lookup` function that asks a DNS server of its own, where every name is 127.0.0.1. A fault is
 * a response code of RFC 1035, or `'silence'`.
 */
export async function resolverLookup(...faults) {
  const server = dgram.createSocket('udp4').on('message', (query, client) => {
    const code = faults[0] ?? 0;
    if (code === 'silence') return;
    const question = query.subarray(12, query.indexOf(0, 12) + 5);
    const record = faults.length ? [] : [0xc0, 12, 0, 1, 0, 1, 0, 0, 0, 0, 0, 4, 127, 0, 0, 1];
    const head = [query[0], query[1], 0x81, 0x80 + code, 0, 1, 0, record.length && 1, 0, 0, 0, 0];
    server.send(Uint8Array.of(...head, ...question, ...record), client.port, '127.0.0.1');
  });
  cleanups.push(() => server.close());
  await new Promise((resolve) => server.bind(0, '127.0.0.1', resolve));

  return (name, { all }, done) => {
    const resolver = new dns.Resolver({ timeout: faults[0] === 'silence' ? 50 : 5000, tries: 1 });
    resolver.setServers([`127.0.0.1:${server.address().port}`]);
    resolver.resolve4(name, (error, [address] = []) => {
      faults.shift();
      if (error) done(error);
      else done(null, all ? [{ address, family: 4 }] : address, 4);
    });
  };
}

/** An HTTP/2 server without TLS. A fault gets the stream; after the faults it answers "whole". */
export async function serveHttp2(...faults) {
  const hits = [];
  const server = http2.createServer().on('stream', (stream, headers) => {
    hits.push(headers[':method']);
    const fault = faults.shift();
    stream.on('error', ignore).resume();
    stream.on('end', () => {
      if (fault) return fault(stream);
      stream.respond({ ':status': 200 });
      stream.end('whole');
    });
  });
  return { hits, url: `http://127.0.0.1:${await open(server)}` };
}
