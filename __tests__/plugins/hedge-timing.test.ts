// When `hedge` sends a copy, on virtual time.
import { parsePolicy } from '../../lib/config/index.js';
import * as lib from '../../lib/index.js';
import { Recent } from '../../lib/plugins/hedge/recent.js';
import { failure, never, times } from '../support/helpers.js';
import { moveTimersTo, simulate } from './support/simulate.js';

/** `read(replies)` makes a call whose requests get these in turn: ms, 'hang', or [ms, status, headers]. */
function setUp(options, policy = {}) {
  const plugin = lib.hedge(options);
  const plans = [];
  const { get, sent, clock } = simulate(
    { ...policy, plugins: [plugin, ...(policy.plugins ?? [])] },
    ({ id }) => {
      const [ms, ...answer] = [plans[id].shift() ?? 1].flat();
      return ms === 'hang' ? never() : clock.sleep(ms).then(() => (answer.length ? answer : 200));
    },
  );
  const timers = moveTimersTo(clock);
  /** Gives the times, from the start of the call, at which its requests left. */
  async function read(replies, { url = '/', retry, signal } = {}) {
    const [id, start] = [plans.push([...replies]) - 1, clock.now()];
    await get({ id }, retry, { baseURL: new URL(url, 'http://127.0.0.1:9').href, signal });
    return sent.filter((one) => one.id === id).map(({ at }) => at - start);
  }
  const teach = (count, ms, url) => times(count, (index) => read([ms], { url: url?.(index) }));
  return { plugin, read, teach, clock, timers };
}

describe('the delay', () => {
  test('is 2 s until there have been 20 good answers', async () => {
    const { read, teach } = setUp();
    await teach(19, 50);
    expect(await read(['hang'])).toEqual([0, 2000]);
  });

  test.each([
    ['twice the median', 50, 100],
    ['10 ms', 1, 10],
  ])('is at least %s', async (_, usual, delay) => {
    const { read, teach } = setUp();
    await teach(20, usual);
    expect(await read(['hang'])).toEqual([0, delay]);
  });

  test('is later than all but the slowest few answers', async () => {
    const { read, teach } = setUp();
    await Promise.all([teach(90, 50), teach(7, 400), teach(3, 900)]);
    expect(await read(['hang'])).toEqual([0, 400]);
  });

  test("is the route's whatever its ids, and the key's for a route that is new", async () => {
    const { read, teach } = setUp({ ratio: 1 });
    await teach(20, 800, (id) => `/reports/r${id}`);
    await teach(200, 50, (id) => `/users/${id}`);
    const delays = [];
    for (const url of ['/reports/r99', '/users/999', '/new']) {
      delays.push((await read(['hang'], { url }))[1]);
    }
    expect(delays).toEqual([1600, 100, 100]);
  });

  test('is forgotten for the routes that were used longest ago', () => {
    const recent = new Recent(2, () => ({}));
    const [busy, idle] = [recent.get('busy'), recent.get('idle')];
    recent.get('busy');
    recent.get('new');
    expect([recent.get('busy') === busy, recent.get('idle') === idle]).toEqual([true, false]);
  });
});

describe('the load', () => {
  test('only prompt answers pay for copies, and ten can be saved up', async () => {
    const { plugin, read, teach } = setUp({ delay: 100, ratio: 0.5 });
    const slowReads = async (count) => {
      for (let done = 0; done < count; done++) await read([1000, 1]);
      return plugin.stats().sent;
    };
    expect(await slowReads(3)).toBe(1);
    await teach(4, 10);
    expect(await slowReads(3)).toBe(3);
    await teach(100, 10);
    expect(await slowReads(20)).toBe(13);
  });

  test('a server that has become slow gets one copy, whatever was saved up', async () => {
    const { plugin, read, teach } = setUp({ delay: 100, ratio: 1 });
    await teach(20, 10);
    for (let wave = 0; wave < 3; wave++) await times(20, () => read([1000, 1000]));
    expect(plugin.stats()).toEqual({ sent: 1, won: 0 });
  });

  test('each server has its own credit', async () => {
    const { plugin, read } = setUp({ delay: 100 });
    await times(4, (index) => read([1000, 1], { url: `http://127.0.0.1:${9 + (index % 2)}` }));
    expect(plugin.stats()).toEqual({ sent: 2, won: 2 });
  });

  test('a read that can have no copy asks again when it has waited twice as long', async () => {
    const limit = lib.concurrencyLimit({ max: 2 });
    const { read } = setUp({ delay: 100 }, { plugins: [limit] });
    const [hung] = await Promise.all([read(['hang']), read([350], { retry: false })]);
    expect([hung, limit.queued()]).toEqual([[0, 400], 0]);
  });

  test('a retry is not copied', async () => {
    const { read } = setUp({ delay: 100 });
    expect(await read([[1, 503], 5000])).toEqual([0, 101]);
  });

  test("a copy's 429 pauses other calls, and not its own", async () => {
    const { read } = setUp({ delay: 100 }, { plugins: [lib.sharedCooldown()] });
    expect(await read([300, [1, 429, { 'retry-after': '2' }]])).toEqual([0, 100]);
    expect((await read([1]))[0]).toBeGreaterThanOrEqual(1800);
  });

  test("a breaker does not count a copy's failure, and an open one allows no copy", async () => {
    const breaker = lib.circuitBreaker({ consecutiveFailures: 1 });
    const { read, teach } = setUp({ delay: 100, ratio: 1 }, { plugins: [breaker] });
    expect(await read([300, [1, 503]])).toEqual([0, 100]);
    expect([...breaker.states().values()]).toEqual(['closed']);
    await teach(2, 1);
    const opening = failure(read([[10, 503]], { retry: false }));
    expect((await Promise.all([read([1000]), opening]))[0]).toEqual([0]);
  });
});

test.each([
  ['throws', () => Promise.reject(new Error('no key'))],
  ['never ends', never],
  ['makes a write of it', (config) => void (config.method = 'post')],
])('there is no copy if its beforeSend %s, and its permit comes back', async (_, signCopy) => {
  const release = jest.fn();
  const beforeSend = jest.fn(signCopy).mockImplementationOnce(() => {});
  const plugins = [{ admit: () => ({ release }) }];
  const { plugin, read } = setUp({ delay: 100 }, { beforeSend, plugins });
  expect([await read([300]), plugin.stats().sent]).toEqual([[0], 0]);
  expect(release.mock.calls).toEqual([[undefined], [expect.objectContaining({ status: 200 })]]);
});

test('a time limit ends both requests, and leaves no timer', async () => {
  const { plugin, read, timers } = setUp({ delay: 100 }, { attemptTimeout: 500, deadline: 9000 });
  expect(await read(['hang', 'hang', 1])).toEqual([0, 100, 600]);
  expect([plugin.stats(), timers.size]).toEqual([{ sent: 1, won: 0 }, 0]);
});

test.each([
  [{ delay: 0 }, /hedge\.delay must be/],
  [{ ratio: 0 }, /hedge\.ratio must be/],
  [{ ratio: 5 }, /hedge\.ratio must be/],
  [{ key: 1 }, /hedge\.key must be/],
  [{ after: 50 }, /hedge\.after/],
])('%j is refused by name', (options, message) => {
  expect(() => lib.hedge(options)).toThrow(message);
});

test('policy data can add it, and switch it off', async () => {
  const { read } = setUp({ delay: 100 });
  const [own, off] = [{ delay: '0.3s' }, 'off'].map((hedge) => parsePolicy({ plugins: { hedge } }));
  expect(await read([1000], { retry: own })).toEqual([0, 300]);
  expect(await read([1000], { retry: off })).toEqual([0]);
});
