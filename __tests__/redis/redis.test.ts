import http from 'node:http';
import { deferred, until } from '../support/helpers.js';
import { runProgram } from '../support/programs.js';
import { listen } from '../support/server.js';
import { useRedis } from './redis-server.js';

const NAMES = ['a', 'b', 'c'];
const redis = useRedis();

/** Runs three processes, each starting when all are ready and `mayStart(name)` has resolved. */
async function startClients(options, respond, mayStart = (name) => name) {
  const hits = [];
  const allReady = deferred();
  let ready = 0;
  const url = await listen(
    http.createServer(async (request, response) => {
      const [, first, name] = request.url.split('/');
      if (first !== 'ready')
        return respond(response, hits.push({ name: first, at: performance.now() }));
      if (++ready === NAMES.length) allReady.resolve();
      await allReady.promise.then(() => mayStart(name));
      response.end();
    }),
  );
  const run = (name) =>
    runProgram(
      '__tests__/fixtures/redis-client.js',
      JSON.stringify({ port: redis.port, url, name, ...options, ...options[name] }),
    );
  return { url, hits, results: Promise.all(NAMES.map((name) => run(name).then(JSON.parse))) };
}

test('three processes keep to one limit, without hammering the store', async () => {
  const { hits, results } = await startClients({ points: 30, calls: 50 }, (response) =>
    response.end(),
  );
  expect(await results).toEqual(Array(3).fill({ succeeded: 50, outages: 0 }));
  // Each window of a second admits 30, so the 150 need five, and no three can fit within one second.
  expect(hits[149].at - hits[0].at).toBeGreaterThan(3500);
  hits.slice(60).forEach((hit, index) => expect(hit.at - hits[index].at).toBeGreaterThan(900));
  const scripts = Number(
    /cmdstat_incrby:calls=(\d+)/.exec(await redis.admin.info('commandstats'))[1],
  );
  expect(scripts).toBeLessThan(50);
});

test('two busy processes do not starve a quiet one', async () => {
  const { hits, results } = await startClients(
    { points: 40, calls: 140, c: { calls: 15, workers: 1 } },
    (response) => setTimeout(() => response.end(), 20),
  );
  await results;
  // At one call for each window, the quiet process would end long after the others.
  expect(hits.slice(0, 240).filter(({ name }) => name === 'c')).toHaveLength(15);
});

test('a Retry-After that one process sees pauses the others', async () => {
  const paused = deferred();
  const { url, hits, results } = await startClients(
    { points: 100, calls: 1 },
    (response, count) => response.writeHead(count === 1 ? 429 : 200, { 'retry-after': '2' }).end(),
    (name) => name === 'a' || paused.promise,
  );
  // This key and its value are the stored format.
  await until(async () => (await redis.admin.get(`rlflx:pause:${url}`)) === '2000');
  paused.resolve();
  expect(await results).toEqual(Array(3).fill({ succeeded: 1, outages: 0 }));
  expect(hits.map(({ name }) => name).sort()).toEqual(['a', 'a', 'b', 'c']);
  expect(hits[1].at - hits[0].at).toBeGreaterThan(1990);
});

test('no call hangs or is lost when Redis is killed, and the limit returns with it', async () => {
  const { url, hits, results } = await startClients(
    { points: 30, calls: 70, workers: 1 },
    (response) => setTimeout(() => response.end(), 60),
  );
  await until(() => hits.length >= 15);
  await redis.kill();
  const sentBefore = hits.length;
  await until(() => hits.length >= sentBefore + 20);
  await redis.start();
  await until(async () => Number(await redis.admin.get(`rlflx:${url}`)) > 30);
  expect(await results).toEqual(Array(3).fill({ succeeded: 70, outages: 1 }));
  expect(hits).toHaveLength(210);
});
