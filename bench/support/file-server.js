// A loopback server for generated files: GET /?size=…&cuts=…&run=…, with `Range`. It hangs up at
// `cuts` evenly spaced places, each once per run; under /reset it resets the connection instead.
// GET /sent?run=… counts the bytes written, with those that a reset drops from the send buffer.
import http from 'node:http';
import { blocksOf } from './generated-file.js';

const runs = new Map();

async function sendFile(request, response, size, run) {
  const start = Number(/^bytes=(\d+)-/.exec(request.headers.range)?.[1] ?? 0);
  response.writeHead(request.headers.range ? 206 : 200, {
    etag: `"${size}"`,
    'content-length': size - start,
    ...(request.headers.range && { 'content-range': `bytes ${start}-${size - 1}/${size}` }),
  });
  const cutAt = run.cuts.shift();
  for (const block of blocksOf(start, cutAt ?? size)) {
    run.sent += block.length;
    if (await new Promise((resolve) => response.write(block, resolve))) return;
  }
  if (!cutAt) response.end();
  else if (request.url.startsWith('/reset')) request.socket.resetAndDestroy();
  else request.socket.end();
}

const server = http.createServer((request, response) => {
  const { pathname, searchParams } = new URL(request.url, 'http://127.0.0.1');
  const [size, count, id] = ['size', 'cuts', 'run'].map((name) => Number(searchParams.get(name)));
  if (pathname === '/sent') return response.end(String(runs.get(id).sent));
  const place = (_, index) => Math.floor((size * (index + 1)) / (count + 1));
  if (!runs.has(id)) runs.set(id, { sent: 0, cuts: Array.from({ length: count }, place) });
  sendFile(request, response, size, runs.get(id));
});

server.listen(0, '127.0.0.1', () => process.send(`http://127.0.0.1:${server.address().port}`));
process.on('disconnect', () => process.exit());
