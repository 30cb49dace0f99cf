import { adaptiveRateLimit } from '../../lib/index.js';
import { BASE_URL, failure, times } from '../support/helpers.js';
import { byTenant, simulate } from './support/simulate.js';

/** Each call says how it is answered, and after how long. */
function setUp(options = {}) {
  const limit = adaptiveRateLimit(options);
  const client = simulate({ retries: 0, plugins: [limit] }, async ({ status, latency }, clock) => {
    if (latency) await clock.sleep(latency);
    return status;
  });
  const send = (count, status, more = {}) => times(count, () => client.get({ status, ...more }));
  return { ...client, send, limit, rate: () => limit.rate(BASE_URL) };
}

test('nothing but a 429 starts it, and only for that key', async () => {
  const { send, limit, clock } = setUp({ key: byTenant });
  await send(20, 200, { tenant: 'a' });
  await send(5, 503, { tenant: 'a' });
  expect(limit.rate('a')).toBe(Infinity);
  await send(1, 429, { tenant: 'a' });
  await send(20, 200, { tenant: 'b' });
  expect([limit.rate('a'), limit.rate('b'), clock.now()]).toEqual([17, Infinity, 0]);
});

test('the 429s of one burst make one cut, and its slower successes still count', async () => {
  const { send, rate } = setUp();
  await Promise.all([send(40, 200, { latency: 50 }), send(60, 429, { latency: 5 })]);
  expect(rate()).toBe(34);
});

test('429s with nothing accepted in between slow it only until the next success', async () => {
  const { send, rate, clock } = setUp();
  await send(40, 200);
  for (let i = 0; i < 4; i++) await send(1, 429);
  expect(rate()).toBe(34 / 8);
  clock.advance(1000);
  await send(1, 200);
  expect(rate()).toBeCloseTo(34, 0);
});

test('it never goes below minPerSecond', async () => {
  const { send, rate, sentAt } = setUp({ minPerSecond: 4 });
  for (let i = 0; i < 3; i++) await send(1, 429);
  expect([rate(), sentAt()]).toEqual([4, [0, 250, 500]]);
});

test('it grows only under a backlog, and lets go after ten quiet seconds', async () => {
  const { send, rate, clock } = setUp();
  await send(20, 200);
  await send(1, 429);
  for (let i = 0; i < 5; i++) await clock.sleep(500).then(() => send(1, 200));
  expect(rate()).toBe(17);
  await send(30, 200);
  expect(rate()).toBeGreaterThan(20);
  clock.advance(9999);
  expect(rate()).toBeLessThan(Infinity);
  clock.advance(1);
  expect(rate()).toBe(Infinity);
});

test('a caller that sends one call at a time is a backlog too', async () => {
  const { send, rate } = setUp();
  await send(1, 429);
  for (let i = 0; i < 20; i++) await send(1, 200);
  expect(rate()).toBeGreaterThan(10);
});

test('it obeys maxWait', async () => {
  const { send, get } = setUp({ maxWait: 500 });
  await send(1, 429);
  expect((await failure(get({ status: 200 }))).code).toBe('ERR_RATE_LIMITED');
});

test('it serves a batch through fixed windows with few refusals, close to the ideal time', async () => {
  const counts = [];
  const { get, sent, clock } = simulate({ plugins: [adaptiveRateLimit()] }, async ({ at }) => {
    const second = Math.floor(at / 1000);
    counts[second] = (counts[second] ?? 0) + 1;
    const status = counts[second] > 50 ? 429 : 200;
    return clock.sleep(10).then(() => status);
  });
  const workers = await times(20, async () => {
    for (let call = 0; call < 25; call++) await get();
  });
  expect(workers.filter(({ reason }) => reason)).toEqual([]);
  expect(sent.length).toBeLessThan(570);
  expect(clock.now()).toBeLessThan(1.5 * 9000);
});

test('bad options are refused', () => {
  expect(() => adaptiveRateLimit({ minPerSecond: 0 })).toThrow(/adaptiveRateLimit.minPerSecond/);
});
