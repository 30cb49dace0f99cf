// A loopback server for one scenario. Time counts from its first request.
import http from 'node:http';
import { limiter } from './limiter.js';
import { chance } from './tools.js';

const {
  down = [0, 0],
  failureRate = 0,
  failureStatus = 503,
  hangRate = 0,
  latency = 0,
  limit,
  isRecording = true,
} = JSON.parse(process.argv[2]);
const hits = [];
const waitAt = limit ? limiter(limit) : () => 0;
let firstAt;

function answerAt(at) {
  if (at >= down[0] && at < down[1]) return { status: 503 };
  if (failureRate && chance(hits.length) < failureRate) return { status: failureStatus };
  if (hangRate && chance(hits.length, 1) < hangRate) return { hangs: true };
  const wait = waitAt(at);
  if (wait === 0) return { status: 200 };
  return { status: 429, headers: limit.namesWait && { 'retry-after': Math.ceil(wait / 1000) } };
}

const server = http.createServer((request, response) => {
  const at = performance.now() - (firstAt ??= performance.now());
  const { status, headers = {}, hangs } = answerAt(Math.max(0, at));
  if (isRecording) hits.push({ at, status });
  if (hangs) return;
  response.writeHead(status, headers);
  const end = () => response.end('{"ok":true}');
  request.resume().on('end', latency && status === 200 ? () => setTimeout(end, latency) : end);
});

server.keepAliveTimeout = 60_000;
server.listen({ port: 0, host: '127.0.0.1', backlog: 4096 }, () => {
  process.send(`http://127.0.0.1:${server.address().port}`);
});
process.on('message', () => process.send(hits)).on('disconnect', () => process.exit());
