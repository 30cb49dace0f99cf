import { json } from 'node:stream/consumers';
import { reply, startServer } from './server.js';

const PER_SECOND = 50;

/** A server that saves records that have a name. Another client has used most of its first second. */
export async function startLimitedServer() {
  const counts = { saved: 0, throttled: 0 };
  let window;
  const baseURL = await startServer(async (request, response) => {
    const { name } = await json(request).catch(() => ({}));
    const now = performance.now();
    if (!window || now >= window.end) window = { end: now + 1000, left: window ? PER_SECOND : 5 };
    if (window.left-- <= 0) {
      counts.throttled += 1;
      return reply(response, 429, {}, { 'retry-after': 1 });
    }
    if (name) counts.saved += 1;
    reply(response, name ? 200 : 422);
  });
  return { baseURL, counts };
}
