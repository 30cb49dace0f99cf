// A backend that resets, stalls, truncates and restarts, and keeps a ledger of what it has done.
import http from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { chance } from '../support/tools.js';
import { bodyOf, payloadOf } from './calls.js';

const RESTART_EVERY = 1500;
const DOWN_FOR = 150;
const FAULT_RATE = 0.03;

// Each but the first strikes after the write has taken effect, when a resend does harm.
const FAULTS = [
  (response) => response.writeHead(503).end(),
  (response) => response.writeHead(500).end(),
  (response) => response.socket.resetAndDestroy(),
  function stall() {},
  (response, answer) => {
    response.writeHead(200, { 'content-length': answer.length });
    response.write(answer.slice(0, 10), () => response.socket?.destroy());
  },
];

export async function startBackend(seed) {
  const ledger = {
    requests: 0,
    restarts: 0,
    badBodies: 0,
    deliveries: new Map(),
    effects: new Map(),
  };
  const keysSeen = new Set();
  const count = (tally, id) => tally.set(id, (tally.get(id) ?? 0) + 1).get(id);
  let restarting;

  function handle({ url, method, headers }, response, body) {
    const id = Number(url.slice(1));
    const fault = Math.floor(chance(seed, id, count(ledger.deliveries, id)) / FAULT_RATE);
    if (body !== bodyOf(seed, id)) ledger.badBodies += 1;
    const key = headers['idempotency-key'];
    if (method === 'POST' && fault !== 0 && !keysSeen.has(key)) {
      count(ledger.effects, id);
      if (key) keysSeen.add(key);
    }
    const answer = JSON.stringify(payloadOf(id));
    if (FAULTS[fault]) FAULTS[fault](response, answer);
    else response.end(answer);
    if (++ledger.requests % RESTART_EVERY === 0) restarting = restart();
  }

  const server = http.createServer((request, response) => {
    let body = '';
    request.on('data', (chunk) => (body += chunk)).on('end', () => handle(request, response, body));
  });
  const listen = (port) =>
    new Promise((resolve) => server.listen({ port, host: '127.0.0.1', backlog: 2048 }, resolve));
  const close = () => server.close().closeAllConnections();
  await listen(0);
  const { port } = server.address();

  async function restart() {
    ledger.restarts += 1;
    close();
    await sleep(DOWN_FOR);
    await listen(port);
  }

  return { port, ledger, stop: async () => (await restarting, close()) };
}
