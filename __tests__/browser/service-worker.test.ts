// browserPolicy() in an offline-first page, whose service worker answers from its cache.
import { currentPage, setOffline, visit } from '../support/browser.js';
import { play, serve } from '../support/server.js';

const WORKER = `
  const fill = async () => (await caches.open('app')).put('/notes', new Response('from the cache'));
  addEventListener('install', (event) => event.waitUntil(fill()));
  addEventListener('activate', (event) => event.waitUntil(clients.claim()));
  addEventListener('fetch', (event) => {
    if (event.request.method !== 'GET') return;
    event.respondWith(caches.match(event.request).then((hit) => hit ?? Response.error()));
  });
`;

const FILES = {
  '/': [200, { 'content-type': 'text/html' }, '<!doctype html>'],
  '/worker.js': [200, { 'content-type': 'text/javascript' }, WORKER],
};

/** Opens the page with `api` in it, and cuts the network. `attempts` lists what `api` sends. */
async function openOffline(adapter) {
  const { url, hits } = await serve([
    (request, response) => play(FILES[request.url] ?? 201, request, response),
  ]);
  const page = currentPage();
  await visit(url);
  await page.evaluate(`{
    globalThis.attempts = [];
    globalThis.api = axios.create(${JSON.stringify({ baseURL: url, adapter })});
    const onAttempt = ({ config }) => attempts.push(config.method);
    installRetry(api, browserPolicy({ plugins: [{ onAttempt }] }));
    navigator.serviceWorker.register('/worker.js');
  }`);
  await page.waitForFunction('!!navigator.serviceWorker.controller');
  await setOffline(true);
  return { page, hits };
}

test.each(['xhr', 'fetch'])(
  'offline on %s, the worker answers a GET at once, and a POST waits for the network',
  async (adapter) => {
    const { page, hits } = await openOffline(adapter);
    const offline = await page.evaluate(async () => {
      const { api, attempts } = globalThis;
      globalThis.saving = api.post('/notes', 'new').then(({ status }) => status);
      const tooLate = new Promise((resolve) => setTimeout(resolve, 5000, { data: 'held' }));
      const { data } = await Promise.race([api.get('/notes'), tooLate]);
      // A POST that the answer had let go would be sent by the next task.
      await new Promise((resolve) => setTimeout(resolve));
      return { data, attempts };
    });
    expect(offline).toEqual({ data: 'from the cache', attempts: ['get'] });

    await setOffline(false);
    expect(await page.evaluate('saving')).toBe(201);
    expect(hits.filter(({ url }) => url === '/notes')).toMatchObject([
      { method: 'POST', body: 'new' },
    ]);
  },
);
