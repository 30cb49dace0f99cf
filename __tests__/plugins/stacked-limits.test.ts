import {
  concurrencyLimit,
  definePolicy,
  rateLimit,
  retryCall,
  servicePolicy,
  sharedCooldown,
} from '../../lib/index.js';
import { systemClock } from '../../lib/core/clock.js';
import { Line } from '../../lib/plugins/queue/line.js';
import { virtualClock } from '../../lib/testing/index.js';
import { BASE_URL, deferred, failure, nextTurn, times } from '../support/helpers.js';
import { after, byTenant, shortestGap, simulate } from './support/simulate.js';

afterEach(() => jest.useRealTimers());

const of = (sent, name) => sent.filter(({ tenant }) => tenant === name);

describe.each([
  ['as listed', (plugins) => plugins],
  ['reversed', (plugins) => plugins.toReversed()],
  ['spread into copies', (plugins) => plugins.map((plugin) => ({ ...plugin }))],
  ['beside a plugin of the user', (plugins) => [...plugins, { admit: () => undefined }]],
])('limits %s', (_, arrange) => {
  test('a narrow limit holds after a wait for a shared one', async () => {
    const plugins = [rateLimit({ perSecond: 1, key: byTenant }), rateLimit({ perSecond: 5 })];
    const { get, sent } = simulate({ plugins: arrange(plugins) });
    await times(34, (id) => get({ tenant: id < 30 ? `t${id}` : 'last' }));
    expect([shortestGap(sent), shortestGap(of(sent, 'last'))]).toEqual([200, 1000]);
  });

  test("a key's backlog takes neither shared slots nor places in the shared queue", async () => {
    const shared = concurrencyLimit({ max: 2, maxQueue: 3 });
    const own = rateLimit({ perSecond: 1, key: byTenant });
    const { get, sent, clock } = simulate({ plugins: arrange([shared, own]) }, after(400));
    const backlog = times(10, () => get({ tenant: 'busy' }));
    await clock.sleep(900);
    const quiet = [get({ tenant: 'a' }), get({ tenant: 'b' })];
    // By now the busy key has a token, and waits for a shared slot.
    await clock.sleep(200);
    expect([shared.queued(), own.queued('busy')]).toEqual([1, 8]);
    await Promise.all([...quiet, get({ tenant: 'c' }), backlog]);
    expect(['a', 'b', 'c'].map((name) => of(sent, name)[0].at)).toEqual([900, 900, 1300]);
  });

  test("a key's backlog does not use up the attempts that follow a pause", async () => {
    const plugins = [sharedCooldown(), rateLimit({ perSecond: 0.1, key: byTenant })];
    const { get, sent } = simulate({ retries: 0, plugins: arrange(plugins) }, ({ tenant }) =>
      tenant === 'first' ? [429, { 'retry-after': '1' }] : 200,
    );
    await failure(get({ tenant: 'first' }));
    await times(9, (id) => get({ tenant: id < 8 ? 'busy' : 'quiet' }));
    expect(of(sent, 'quiet')[0].at).toBe(1000);
  });
});

test('a shared limit serves the oldest first, whatever the key', async () => {
  const plugins = [concurrencyLimit({ max: 1 }), concurrencyLimit({ max: 1, key: byTenant })];
  const { get, sent } = simulate({ plugins }, after(10));
  await times(9, (id) => get({ id, tenant: 'aabcacbba'[id] }));
  expect(sent.map(({ id }) => id)).toEqual([0, 1, 2, 3, 4, 5, 6, 7, 8]);
});

test('calls that wait for a slow limit reserve nothing of a fast one', async () => {
  const [slow, fast] = [rateLimit({ perSecond: 0.2 }), rateLimit({ perSecond: 10 })];
  const { get, sent } = simulate({ plugins: [fast] });
  const backlog = times(3, () => get({}, { plugins: [slow] }));
  for (let call = 0; call < 60; call++) await get({ tenant: 'fast' });
  await backlog;
  // Sixty turns of its own, and two of the slow calls'.
  expect(of(sent, 'fast').at(-1).at).toBe(6100);
});

// The time at which calls start to nest decides what has been reserved by then.
test.each([300, 500, 700, 900])(
  'a reservation does not deadlock calls that nest from %i ms',
  async (nestsFrom) => {
    jest.useFakeTimers();
    const clock = systemClock;
    const [outer, inner] = [concurrencyLimit({ max: 1 }), concurrencyLimit({ max: 1 })];
    const under = (plugins, work) => retryCall(work, { clock, plugins });
    let isServed = false;
    const keepBusy = (limit, work) =>
      times(2, async () => {
        while (!isServed) await under([limit], work);
      });
    const traffic = [
      keepBusy(inner, () => clock.sleep(203)),
      keepBusy(outer, async () => {
        await clock.sleep(30);
        if (clock.now() >= nestsFrom) await under([inner], () => clock.sleep(1));
      }),
    ];
    void clock.sleep(100).then(() => under([outer, inner], () => (isServed = true)));
    await jest.advanceTimersByTimeAsync(5000);
    expect(isServed).toBe(true);
    await Promise.all(traffic);
  },
);

test('the work for each call does not grow with the number of keys that wait', async () => {
  const updates = jest.spyOn(Line.prototype, 'update');
  const updatesPerCall = async (count) => {
    const policy = {
      clock: virtualClock(),
      plugins: [
        concurrencyLimit({ max: 2 }),
        rateLimit({ perSecond: 100 }),
        rateLimit({ limit: 3, window: 25 }),
      ],
    };
    let id = 0;
    const tenant = concurrencyLimit({ max: 1, key: () => `t${id++ >> 1}` });
    policy.plugins.push(tenant);
    updates.mockClear();
    await times(count, () => retryCall(() => policy.clock.sleep(17), policy));
    return updates.mock.calls.length / count;
  };
  expect(await updatesPerCall(600)).toBeLessThan(1.2 * (await updatesPerCall(100)));
});

describe('queued', () => {
  test('counts an attempt at the limit that holds it, by key', async () => {
    const gate = deferred();
    const slots = concurrencyLimit({ max: 1, key: byTenant });
    const rate = rateLimit({ perSecond: 1, burst: 100 });
    const { get } = simulate({ plugins: [slots, rate] }, () => gate.promise);
    const calls = times(6, (id) => get({ tenant: id < 4 ? 'a' : 'b' }));
    await nextTurn();
    expect([slots.queued(), slots.queued('a'), slots.queued('z')]).toEqual([4, 3, 0]);
    expect(rate.queued(BASE_URL)).toBe(0);
    gate.resolve(200);
    await calls;
    expect(slots.queued()).toBe(0);
  });

  test("a key's backlog does not count towards a shared maxWait", async () => {
    const shared = rateLimit({ perSecond: 10, maxWait: 150 });
    const { get } = simulate({ plugins: [shared, rateLimit({ perSecond: 1, key: byTenant })] });
    const results = await times(21, (id) => get({ tenant: id < 20 ? 'busy' : 'quiet' }));
    expect(results.filter(({ reason }) => reason)).toEqual([]);
  });
});

describe('a built-in limit', () => {
  test("can be asked from the user's own admit", async () => {
    const inner = rateLimit({ perSecond: 2 });
    const admit = (context, call) =>
      context.config.params.isFree ? undefined : inner.admit(context, call);
    const { get, sentAt } = simulate({
      plugins: [{ ...inner, admit }, concurrencyLimit({ max: 5 })],
    });
    await times(5, (id) => get({ isFree: id > 2 }));
    expect(sentAt()).toEqual([0, 0, 0, 500, 1000]);
  });

  test('that is asked that way hands out no tokens during a pause', async () => {
    const inner = rateLimit({ perSecond: 2 });
    const own = { admit: (context, call) => inner.admit(context, call) };
    const plugins = [sharedCooldown(), own, concurrencyLimit({ max: 5 })];
    const { get, sentAt } = simulate({ retries: 0, plugins }, ({ id }) =>
      id === 0 ? [429, { 'retry-after': '5' }] : 200,
    );
    await times(4, (id) => get({ id }));
    expect(sentAt()).toEqual([0, 5000, 5500, 6000]);
  });

  test('is passed before a plugin with a higher admitOrder is asked', async () => {
    const askedAt = [];
    const late = { admitOrder: 4, admit: (_, { clock }) => void askedAt.push(clock.now()) };
    const { get } = simulate({ plugins: [late, rateLimit({ perSecond: 2 })] });
    await times(3, () => get());
    expect(askedAt).toEqual([0, 500, 1000]);
  });

  test('counts once when a copy of it is listed too', async () => {
    const limit = concurrencyLimit({ max: 1 });
    const { get, sentAt } = simulate({ plugins: [limit, { ...limit }] }, after(10));
    await times(2, () => get());
    expect(sentAt()).toEqual([0, 10]);
  });

  test('composes with one from another build of the package', async () => {
    let other;
    await jest.isolateModulesAsync(async () => void (other = await import('../../lib/index.js')));
    expect(other.rateLimit).not.toBe(rateLimit);
    const plugins = [other.rateLimit({ perSecond: 1, key: byTenant }), rateLimit({ perSecond: 5 })];
    const { get, sent } = simulate({ plugins });
    await times(14, (id) => get({ tenant: id < 10 ? `t${id}` : 'last' }));
    expect([shortestGap(sent), shortestGap(of(sent, 'last'))]).toEqual([200, 1000]);
  });
});

test('withoutPlugins drops the named protections of lower layers, and no others', async () => {
  const [logger, replacement] = [{ onCall() {} }, rateLimit({ perSecond: 100 })];
  const lower = [
    logger,
    rateLimit({ perSecond: 1 }),
    sharedCooldown(),
    concurrencyLimit({ max: 1 }),
  ];
  const { get, sentAt } = simulate(servicePolicy({ plugins: lower }));
  await times(2, () => get({}, { withoutPlugins: ['rateLimit'], plugins: [replacement] }));
  expect(sentAt()).toEqual([0, 10]);

  const withoutPlugins = ['retryBudget', 'circuitBreaker', 'sharedCooldown', 'concurrencyLimit'];
  const { plugins } = definePolicy(servicePolicy({ plugins: lower }), { withoutPlugins });
  expect(plugins).toEqual(lower.slice(0, 2));
});
