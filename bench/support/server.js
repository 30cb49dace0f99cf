// A loopback server for one scenario. Time counts from its first request.
import http from 'node:http';
import { limiter } from './limiter.js';
import { chance } from './tools.js';

const { down = [0, 0], failureRate = 0, limit, isRecording = true } = JSON.parse(process.argv[2]);
const hits = [];
const isAllowed = limit ? limiter(limit) : () => true;
let firstAt;

function statusAt(at) {
  if (at >= down[0] && at < down[1]) return 503;
  if (failureRate && chance(hits.length) < failureRate) return 503;
  return isAllowed(at) ? 200 : 429;
}

const server = http.createServer((request, response) => {
  const at = performance.now() - (firstAt ??= performance.now());
  const status = statusAt(Math.max(0, at));
  if (isRecording) hits.push({ at, status });
  response.writeHead(
    status,
    status === 429 && limit.retryAfter ? { 'retry-after': limit.retryAfter } : {},
  );
  request.resume().on('end', () => response.end('{"ok":true}'));
});

server.keepAliveTimeout = 60_000;
server.listen({ port: 0, host: '127.0.0.1', backlog: 4096 }, () => {
  process.send(`http://127.0.0.1:${server.address().port}`);
});
process.on('message', () => process.send(hits)).on('disconnect', () => process.exit());
