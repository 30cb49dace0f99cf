import { run, sections } from '../support/recipes.js';
import { closedPort } from '../support/server.js';

const axiosRetry = (options) =>
  `import axiosRetry from 'axios-retry'; axiosRetry(api, { ${options} });`;
const retryAxios = (options) =>
  `import { attach } from 'retry-axios'; api.defaults.raxConfig = { ${options} }; attach(api);`;
const ours = (options) =>
  `import { exponential, linear } from 'axios-retry-policy'; installRetry(api, { ${options} });`;

const get = (...replies) => ({ replies });
const post = (...replies) => ({ replies, method: 'post' });
const put = (...replies) => ({ replies, method: 'put' });
const retryAfter = (status, seconds) => [status, { 'retry-after': String(seconds) }];
const pending = [200, {}, { state: 'pending' }];
const acceptingAll = { config: { validateStatus: () => true } };

/** A run in a few words, such as `4 sent, rejects 503`. */
const summary = ({ requests, outcome }) => `${requests.length} sent, ${outcome}`;

async function expectAlike(before, after, call) {
  const [theirs, mine] = [await run(before, call), await run(after, call)];
  // The resend after a refresh has no wait at all, where the peer has one of 0 ms.
  if (after.includes('tokenRefresh')) theirs.waits = theirs.waits.filter(Boolean);
  expect({ call, ...mine }).toEqual({ call, ...theirs });
  return mine;
}

/** For each section with a recipe: calls, and what both the peer and this package make of them. */
const RECIPES = {
  retries: [
    [get(503), '6 sent, rejects 503'],
    [put(501, 'reset', 429, 200), '4 sent, resolves 200'],
    [get(retryAfter(429, 2), 200), '2 sent, resolves 200'],
    [get(404), '1 sent, rejects 404'],
    [post(503), '1 sent, rejects 503'],
  ],
  'Options on one request': [
    [get(503), '6 sent, rejects 503'],
    [get(503, 200, 503), '3 sent, rejects 503'],
  ],
  retryDelay: [[get(503, retryAfter(429, 9), 'reset', 200), '4 sent, resolves 200']],
  retryCondition: [
    [get(503), '4 sent, rejects 503'],
    [get(500), '1 sent, rejects 500'],
    [get('reset'), '1 sent, rejects ECONNRESET'],
    [{ ...get(500), ...acceptingAll }, '1 sent, resolves 500'],
  ],
  "retryCondition with axios-retry's predicates": [
    [get(501, 'reset', 429, 200), '4 sent, resolves 200'],
    [post(429, retryAfter(429, 1), 201), '3 sent, resolves 201'],
    [post(503), '1 sent, rejects 503'],
  ],
  'onRetry that renews a token': [
    [get(401, 200), '2 sent, resolves 200'],
    [post(401, 201), '2 sent, resolves 201'],
    [get(401), '2 sent, rejects 401'],
  ],
  'timeout and shouldResetTimeout': [[get(503), '3 sent, rejects 503']],
  validateResponse: [
    [get(pending, 503, 200), '3 sent, resolves 200'],
    [get(pending), '4 sent, rejects 200'],
    [get(404), '1 sent, rejects 404'],
  ],
  onMaxRetryTimesExceeded: [
    [get(503), '4 sent, rejects The service is down'],
    [get(404), '1 sent, rejects 404'],
  ],
  raxConfig: [
    [post(501, 'reset'), '6 sent, rejects ECONNRESET'],
    [get(retryAfter(503, 10), retryAfter(503, 11)), '2 sent, rejects 503'],
    [get(429), '1 sent, rejects 429'],
    [put(503), '1 sent, rejects 503'],
  ],
  'shouldRetry and onRetryAttempt': [
    [post(429), '4 sent, rejects 429'],
    [get(429, 503), '2 sent, rejects 503'],
  ],
};

test('every recipe on the page is run', () => {
  const hasRecipe = ([, { blocks }]) => blocks.some((code) => code.startsWith('// Before'));
  const found = Object.entries(sections).filter(hasRecipe);
  expect(found.map(([heading, { blocks }]) => [heading, blocks.length])).toEqual(
    Object.keys(RECIPES).map((heading) => [heading, 2]),
  );
});

test.each(Object.entries(RECIPES))(
  'the recipe for %s does what the peer did',
  async (heading, calls) => {
    const [before, after] = sections[heading].blocks;
    for (const [call, expected] of calls) {
      expect(summary(await expectAlike(before, after, call))).toBe(expected);
    }
  },
);

describe('the tables', () => {
  test.each(sections.retryDelay.rows)('%s waits like %s', async (before, after) => {
    const { waits } = await expectAlike(axiosRetry(before), ours(after), get(503));
    expect(waits).toHaveLength(3);
  });

  test.each(sections.backoffType.rows)('%s waits like %s', async (before, after) => {
    const { waits } = await expectAlike(retryAxios(before), ours(after), get(503));
    expect(waits).toHaveLength(3);
  });

  const predicates = sections["retryCondition with axios-retry's predicates"].rows;
  test.each(predicates)('%s retries like %s', async (predicate, options) => {
    const before = axiosRetry(`retryCondition: axiosRetry.${predicate}`);
    const after = ours(`wait: 0, errorKinds: ['connect', 'network'], ${options}`);
    for (const call of [get, put, post]) {
      for (const reply of [404, 408, 429, 501, 503, 'reset']) {
        const isPointedOut =
          predicate === 'isNetworkOrIdempotentRequestError' && call === post && reply === 'reset';
        if (!isPointedOut) await expectAlike(before, after, call(reply, 200));
      }
    }
  });
});

describe('the three ways to retry a POST', () => {
  const [withKey, ifNotActedOn, always] =
    sections['POSTs are no longer retried'].blocks[0].split('\n\n');

  test.each([
    ['retryIf alone', ours('retryIf: () => true'), [1, 1, 1]],
    ['a key', withKey, [4, 4, 4]],
    ['proof that the server did not act', ifNotActedOn, [1, 4, 4]],
    ['allowedMethods', always, [4, 4, 4]],
  ])('%s: attempts after a reset, a 429 and a refused connection', async (_, code, attempts) => {
    const refused = { ...post(200), config: { baseURL: await closedPort() } };
    const runs = await Promise.all(
      [post('reset'), post(429), refused].map((call) => run(code, call)),
    );
    expect(runs.map(({ waits }) => waits.length + 1)).toEqual(attempts);
  });
});

describe('the differences that the page points out', () => {
  const failingWith = (code) => ({
    adapter: (config) =>
      Promise.reject(Object.assign(new Error(code), { code, config, isAxiosError: true })),
  });

  // Each row: the subject, the call, the peer's code and waits, and ours.
  test.each([
    ['a POST after a reset', post('reset'), axiosRetry(''), [0, 0, 0], ours(''), []],
    [
      'a condition that returns undefined',
      get('reset', 200),
      axiosRetry('retryCondition: ({ response }) => response && response.status === 503'),
      [],
      ours('wait: 0, retryIf: ({ response }) => response && response.status === 503'),
      [0],
    ],
    [
      'an accepted status',
      { ...get(503, 200), ...acceptingAll },
      axiosRetry(''),
      [],
      ours('wait: 0'),
      [0],
    ],
    [
      'a short Retry-After beside a built-in delay',
      get(retryAfter(503, 1), 200),
      axiosRetry('retryDelay: axiosRetry.linearDelay(5000)'),
      [5000],
      ours('wait: linear({ initial: 5000 })'),
      [1000],
    ],
    [
      "Retry-After beside one's own delay",
      get(retryAfter(503, 9), 200),
      axiosRetry('retryDelay: () => 10'),
      [10],
      ours('wait: 10'),
      [9000],
    ],
    [
      'exponential in place of exponentialDelay',
      get(503),
      axiosRetry('retryDelay: axiosRetry.exponentialDelay'),
      [210, 420, 840],
      ours('wait: exponential({ initial: 200 })'),
      [125, 250, 500],
    ],
    ['a long Retry-After', get(retryAfter(503, 180), 200), retryAxios(''), [180_000], ours(''), []],
    [
      'a Retry-After of zero',
      get(retryAfter(503, 0), 200),
      retryAxios(''),
      [],
      ours('wait: 0'),
      [0],
    ],
    [
      'a failed lookup, which both retry',
      { ...get(200), config: failingWith('ENOTFOUND') },
      axiosRetry('retries: 1'),
      [0],
      ours('retries: 1, wait: 0'),
      [0],
    ],
    [
      'a bad certificate',
      { ...get(200), config: failingWith('CERT_HAS_EXPIRED') },
      axiosRetry('retries: 1'),
      [0],
      ours(''),
      [],
    ],
  ])('%s', async (_, call, before, theirWaits, after, ourWaits) => {
    const runs = [await run(before, call), await run(after, call)];
    expect(runs.map(({ waits }) => waits)).toEqual([theirWaits, ourWaits]);
  });

  test("errorKinds with 'other' retries an unknown code again", async () => {
    const call = { ...get(200), config: failingWith('E_UNKNOWN') };
    const codes = [
      axiosRetry(''),
      ours(''),
      ours("errorKinds: ['connect', 'network', 'timeout', 'other']"),
    ];
    const runs = await Promise.all(codes.map((code) => run(code, call)));
    expect(runs.map(({ waits }) => waits.length)).toEqual([3, 0, 3]);
  });

  test.each([
    ['axios-retry first', axiosRetry('') + ours('')],
    ['axios-retry last', ours('') + axiosRetry('')],
    ['retry-axios first', retryAxios('') + ours('')],
    ['retry-axios last', ours('') + retryAxios('')],
  ])('with both installed, %s, a call makes 16 requests', async (_, code) => {
    jest.spyOn(console, 'warn').mockImplementation();
    expect(summary(await run(code, get(503)))).toBe('16 sent, rejects 503');
  });

  test('a condition is asked even with retries: 0', async () => {
    const peer = await run(axiosRetry('retries: 0, retryCondition: report'), get(503));
    const mine = await run(ours('retries: 0, retryIf: report'), get(503));
    expect([peer.reports, mine.reports]).toEqual([0, 1]);
  });

  test('the deadline has its own code, and a longer timeout does not lift it', async () => {
    const peer = await run(axiosRetry(''), { ...get('hang'), config: { timeout: 50 } });
    const mine = await run(ours('deadline: 50, clock: undefined'), {
      ...get('hang'),
      config: { timeout: 60_000 },
    });
    expect([peer.outcome, mine.outcome]).toEqual(['rejects ECONNABORTED', 'rejects ETIMEDOUT']);
  });

  test("axios-retry's onRetry, left as it is, renews nothing and is reported", async () => {
    const logged = jest.spyOn(console, 'error').mockImplementation();
    const onRetry = "onRetry: (count, error, config) => { config.headers.Authorization = 'new'; }";
    const { requests } = await run(ours(onRetry), get(503, 200));
    expect(requests.map(({ authorization }) => authorization)).toEqual([undefined, undefined]);
    expect(logged.mock.calls).toEqual([
      [expect.stringContaining('onRetry threw'), expect.anything()],
    ]);
  });

  test.each([
    ['axios-retry', { retries: 0 }],
    ['raxConfig', { retry: 0 }],
  ])('a leftover %s key has no effect, and gets one warning', async (key, options) => {
    const warn = jest.spyOn(console, 'warn').mockImplementation();
    const { requests } = await run(ours(''), { ...get(503), config: { [key]: options } });
    expect([requests.length, warn.mock.calls]).toEqual([4, [[expect.stringContaining(key)]]]);
  });
});

test("the recipe for urllib3 gives the waits of urllib3's get_backoff_time", async () => {
  const { waits } = await run(sections['From tenacity or urllib3'].blocks[0], get(503));
  expect(waits).toEqual([0, 400, 800, 1600]);
});
