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
  await send(2, 429, { tenant: 'a' });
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
  for (let i = 0; i < 5; i++) await send(1, 429);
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
  await send(2, 429);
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

test('a 429 among successes starts no pacing, and cuts none', async () => {
  const { send, rate } = setUp();
  for (let i = 0; i < 3; i++) await send(10, 200).then(() => send(1, 429));
  expect(rate()).toBe(Infinity);
  await send(1, 429);
  await send(10, 200);
  const before = rate();
  await send(1, 429);
  expect([before < Infinity, rate()]).toEqual([true, before]);
});

describe('a named wait', () => {
  /** Calls are told to wait if they carry `wait`, on their first attempt only. */
  function withWaits(policy = {}) {
    const limit = adaptiveRateLimit();
    const refused = new Set();
    const client = simulate({ retries: 0, plugins: [limit], ...policy }, ({ id, wait }) =>
      wait && !refused.has(id) && refused.add(id) ? [429, { 'retry-after': wait }] : 200,
    );
    return { ...client, rate: () => limit.rate(BASE_URL) };
  }

  test('holds a key that is at the slowest pace, and the refused call goes first', async () => {
    const { get, sent } = withWaits();
    await failure(get({ id: 'start', wait: '1' }));
    await Promise.all([get({ id: 'a', wait: '4' }, { retries: 1 }), get({ id: 'b' })]);
    expect(sent.map(({ id }) => id)).toEqual(['start', 'a', 'a', 'b']);
    expect(sent[2].at - sent[1].at).toBeGreaterThanOrEqual(4000);
  });

  test('holds nobody else if it is over maxRetryAfter', async () => {
    const { get, sentAt } = withWaits({ maxRetryAfter: 3000 });
    await times(3, (id) => get({ id, wait: '4' }));
    await failure(get({ id: 'paced', wait: '4' }));
    await get();
    expect(sentAt()).toEqual([0, 0, 0, 1000, 2000]);
  });

  test('holds nobody else at a faster pace, which lasts until the wait is over', async () => {
    const { get, clock, rate } = withWaits();
    await times(40, () => get());
    for (const id of [1, 2, 3]) await failure(get({ id, wait: '30' }));
    await get();
    expect(clock.now()).toBeLessThan(1000);
    clock.advance(31_000);
    expect(rate()).toBeLessThan(Infinity);
    clock.advance(10_000);
    expect(rate()).toBe(Infinity);
  });

  /** Each gives the seconds to wait at a time, or 0 if it accepts the request. */
  const QUOTAS = {
    'a token bucket'() {
      let nextToken = -Infinity;
      return (at) => {
        nextToken = Math.max(nextToken, at - 4 * 3000);
        if (at < nextToken) return Math.ceil((nextToken - at) / 1000);
        nextToken += 3000;
        return 0;
      };
    },
    'fixed windows'() {
      const counts = [];
      return (at) => {
        const minute = Math.floor(at / 60_000);
        counts[minute] = (counts[minute] ?? 0) + 1;
        return counts[minute] > 20 ? Math.ceil((minute + 1) * 60 - at / 1000) : 0;
      };
    },
  };

  describe.each(Object.keys(QUOTAS))('from %s of 20 a minute', (kind) => {
    test.each([10, 25, 100])('gets 100 calls through, %i at a time', async (width) => {
      const waitAt = QUOTAS[kind]();
      const { get, clock } = simulate({ plugins: [adaptiveRateLimit()] }, ({ at }) => {
        const wait = waitAt(at);
        return wait ? [429, { 'retry-after': String(wait) }] : clock.sleep(50).then(() => 200);
      });
      const workers = await times(width, async () => {
        for (let call = 0; call < 100 / width; call++) await get();
      });
      expect(workers.filter(({ reason }) => reason)).toEqual([]);
      expect(clock.now()).toBeLessThan(310_000);
    });
  });
});

test('bad options are refused', () => {
  expect(() => adaptiveRateLimit({ minPerSecond: 0 })).toThrow(/adaptiveRateLimit.minPerSecond/);
});
