// Runs examples/service as a process, and plays its upstream.
import { setTimeout as sleep } from 'node:timers/promises';
import { deferred } from '../support/helpers.js';
import { startProgram } from '../support/running-program.js';
import { play, serve } from '../support/server.js';

const TOKEN = 'a-secret-token';

const services = [];
afterEach(() => expect(services.splice(0).flatMap(({ warnings }) => warnings)).toEqual([]));

/** `stepFor(url, count)` gives the upstream's answer to the `count`th request for a URL. */
async function startService(stepFor) {
  const countOf = (url) => upstream.hits.filter((hit) => hit.url === url).length;
  const upstream = await serve([
    (request, response) => play(stepFor(request.url, countOf(request.url)), request, response),
  ]);
  const env = { UPSTREAM_URL: upstream.url, UPSTREAM_TOKEN: TOKEN, no_proxy: '127.0.0.1' };
  const service = await startProgram('examples/service/service.js', env);
  services.push(service);

  /** 200, or the reason for which the service gave up. */
  async function get(path) {
    const response = await fetch(service.url + path);
    return (await response.json()).reason ?? response.status;
  }

  /** Starts a call every 10 ms, so that retries mix with first attempts. */
  const getSteadily = (paths) =>
    Promise.all(paths.map((path, index) => sleep(index * 10, path).then(get)));

  return { ...service, get, getSteadily, countOf, hits: upstream.hits };
}

test('a broken route does not shut out the healthy ones, and no log holds the token', async () => {
  const { getSteadily, hits, lines, printed } = await startService((url) =>
    url.endsWith('broken') ? 500 : 200,
  );
  const paths = Array.from({ length: 100 }, (_, id) => `/products/${id % 4 === 3 ? 'broken' : id}`);

  expect(await getSteadily(paths)).toEqual(
    paths.map((path) => (path.endsWith('broken') ? 'retries-exhausted' : 200)),
  );
  await printed(/products\/broken failed on attempt 1 \(500\); retrying in \d+ ms/);
  await printed(/answering 503: .*"status":500,"reason":"retries-exhausted"/);
  expect(hits[0].headers.authorization).toContain(TOKEN);
  expect(lines.join('\n')).not.toContain(TOKEN);
});

test('a hang is retried, while a request with its own limits may take longer', async () => {
  const slowly = (_, response) => setTimeout(() => response.end('{}'), 2300);
  const { get, countOf, printed } = await startService((url, count) => {
    if (url === '/report') return slowly;
    return count === 1 ? 'hang' : 200;
  });

  expect(await Promise.all([get('/products/1'), get('/report')])).toEqual([200, 200]);
  expect([countOf('/products/1'), countOf('/report')]).toEqual([2, 1]);
  await printed(/products\/1 failed on attempt 1 \(ETIMEDOUT\); retrying/);
});

test('in an outage the upstream gets fewer requests than there are calls', async () => {
  const { getSteadily, hits } = await startService(() => 503);
  const paths = Array.from({ length: 80 }, (_, id) => `/products/${id}`);

  expect(new Set(await getSteadily(paths))).toEqual(new Set(['circuit-open']));
  expect(hits.length).toBeLessThan(paths.length);
});

test('a SIGTERM ends a Retry-After, lets a request in flight finish, and exits', async () => {
  const slowRequest = deferred();
  const { get, child, closed, countOf, printed } = await startService((url) =>
    url.endsWith('busy')
      ? [429, { 'retry-after': 20 }]
      : (_, response) => slowRequest.resolve(response),
  );
  const waiting = get('/products/busy');
  await printed(/retrying in 20000 ms/);
  const inFlight = get('/products/slow');
  const slowResponse = await slowRequest.promise;

  const signalled = performance.now();
  child.kill('SIGTERM');
  expect(await waiting).toBe('stopped');
  slowResponse.end('{}');

  expect(await inFlight).toBe(200);
  expect(await closed).toEqual([0, null]);
  expect(performance.now() - signalled).toBeLessThan(2000);
  expect(countOf('/products/busy')).toBe(1);
});
