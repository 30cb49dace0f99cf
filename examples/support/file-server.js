import { startServer } from './server.js';

/** A server for one file, which hangs up after every `limit` bytes. `onSend` hears of each part. */
export function startFileServer(file, limit, onSend) {
  return startServer(({ headers, socket }, response) => {
    const start = Number(/\d+/.exec(headers.range)?.[0] ?? 0);
    const end = Math.min(start + limit, file.length);
    onSend?.(start, end);
    response.writeHead(headers.range ? 206 : 200, {
      etag: '"1"',
      'content-length': file.length - start,
      ...(headers.range && { 'content-range': `bytes ${start}-${file.length - 1}/${file.length}` }),
    });
    response.write(file.subarray(start, end));
    if (end === file.length) response.end();
    else setTimeout(() => socket.end(), 150);
  });
}
