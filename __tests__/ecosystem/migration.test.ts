import { PRESETS } from '../support/example-modules.js';
import { takeWarnings } from '../support/no-warnings.js';
import { run, sections } from '../support/recipes.js';
import { closedPort } from '../support/server.js';

const axiosRetry = (options) => `axiosRetry(api, { ${options} });`;
const retryAxios = (options) =>
  `import { attach } from 'retry-axios'; api.defaults.raxConfig = { ${options} }; attach(api);`;
const ours = (options) =>
  `import { exponential, linear } from 'axios-retry-policy'; installRetry(api, { ${options} });`;

const get = (...replies) => ({ replies });
const post = (...replies) => ({ replies, method: 'post' });
const put = (...replies) => ({ replies, method: 'put' });
const retryAfter = (status, seconds) => [status, { 'retry-after': String(seconds) }];
const pending = [200, {}, { state: 'pending' }];
const given = (options, call) => ({ ...call, setUp: `setUp({ ${options} });` });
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
  retryCondition: [
    [get(503), '4 sent, rejects 503'],
    [get(500), '1 sent, rejects 500'],
    [get('reset'), '1 sent, rejects ECONNRESET'],
    [{ ...get(500), ...acceptingAll }, '1 sent, resolves 500'],
  ],
  onRetry: [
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
  'A library that passes options through': [
    [given('', get(501, 'reset', retryAfter(429, 2), 503)), '4 sent, rejects 503'],
    [given('', get(404)), '1 sent, rejects 404'],
    [given('', { ...get(503), ...acceptingAll }), '1 sent, resolves 503'],
    [
      given('retries: 2, retryDelay: (count) => count * 100', get(retryAfter(503, 9))),
      '3 sent, rejects 503',
    ],
    [
      given('retryDelay: axiosRetry.exponentialDelay', get(retryAfter(503, 9), 503, 200)),
      '3 sent, resolves 200',
    ],
    [
      given(
        'retryCondition: ({ response }) => response && response.status < 500',
        get(404, 'reset'),
      ),
      '2 sent, rejects ECONNRESET',
    ],
    [
      given(
        "onRetry: (count, error, config) => { config.headers['X-Retry'] = count + error.code; }",
        get(503, 'reset', 200),
      ),
      '3 sent, resolves 200',
    ],
  ],
  'From a hand-written retry': [
    [get(503), '3 sent, rejects 503'],
    [put(503, 200), '2 sent, resolves 200'],
    [get(500), '1 sent, rejects 500'],
    [get('reset'), '1 sent, rejects ECONNRESET'],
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

describe.each(PRESETS)('over %s', (preset) => {
  test.each([
    ['From a hand-written retry', get(503), [1000, 1000]],
    [
      'A library that passes options through',
      given('retries: 2, retryDelay: (count) => count * 100', get(501)),
      [100, 200],
    ],
  ])('the recipe "%s" keeps its count and its waits', async (heading, call, waits) => {
    expect(await run(sections[heading].blocks[1], call, preset)).toMatchObject({ waits });
  });
});

describe('the tables', () => {
  test.each(sections['Options with new names'].rows)('%s waits like %s', async (before, after) => {
    const { waits } = await expectAlike(axiosRetry(before), ours(after), get(503));
    expect(waits.length).toBeGreaterThanOrEqual(3);
  });

  test.each(sections.raxConfig.rows)('%s retries like %s', async (before, after) => {
    const peer = retryAxios(`backoffType: 'static', retryDelay: 250, ${before}`);
    for (const call of [get(503), post(503), get(retryAfter(429, 2), 200)]) {
      await expectAlike(peer, ours(`wait: 250, ${after}`), call);
    }
  });

  test("multiplying by random() gives jitter: 'full'", async () => {
    const wait = 'wait: ({ attempt, random }) => (random() * 100 * (2 ** attempt - 1)) / 2';
    await expectAlike(retryAxios("retryDelay: 100, jitter: 'full'"), ours(wait), get(503));
  });

  test('shouldRetry and onRetryAttempt become retryIf and beforeRetry', async () => {
    const before = retryAxios(`
      backoffType: 'static',
      shouldRetry: ({ response }) => response.status === 429,
      async onRetryAttempt({ config }) {
        config.headers.set('X-Retry', config.raxConfig.currentRetryAttempt);
      }`);
    const after = ours(`
      wait: 100,
      retryIf: ({ response }) => response.status === 429,
      beforeRetry: ({ config, attempt }) => config.headers.set('X-Retry', attempt)`);
    expect(summary(await expectAlike(before, after, get(429, 429, 503)))).toBe(
      '3 sent, rejects 503',
    );
  });

  test.each(sections.backoffType.rows)('%s waits like %s', async (before, after) => {
    const { waits } = await expectAlike(retryAxios(before), ours(after), get(503));
    expect(waits).toHaveLength(3);
  });

  const predicates = sections.Predicates.rows;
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
      "respectRetryAfter: false beside one's own delay",
      get(retryAfter(503, 9), 200),
      axiosRetry('retryDelay: () => 10'),
      [10],
      ours('wait: 10, respectRetryAfter: false'),
      [10],
    ],
    ['a cut 200', get('cut', 200), axiosRetry(''), [], ours('wait: 0'), [0]],
    ['a cut 200, from retry-axios', get('cut', 200), retryAxios(''), [], ours('wait: 0'), [0]],
    [
      'a cut 200 to an allowed POST',
      post('cut', 200),
      axiosRetry('retryCondition: axiosRetry.isRetryableError'),
      [],
      ours("wait: 0, allowedMethods: 'all'"),
      [0],
    ],
    ['a cut 200 to any other POST', post('cut', 200), axiosRetry(''), [], ours(''), []],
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
    expect(summary(await run(code, get(503)))).toBe('16 sent, rejects 503');
    takeWarnings();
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
    const onRetry = "onRetry: (count, error, config) => { config.headers.Authorization = 'new'; }";
    const { requests } = await run(ours(onRetry), get(503, 200));
    expect(requests.map(({ authorization }) => authorization)).toEqual([undefined, undefined]);
    expect(takeWarnings()).toEqual([
      expect.stringContaining('onRetry gets one context'),
      expect.stringContaining('onRetry threw'),
    ]);
  });

  test.each(['shouldResetTimeout', 'validateResponse', 'onMaxRetryTimesExceeded'])(
    "the library's recipe refuses %s",
    async (option) => {
      const code = sections['A library that passes options through'].blocks[1];
      const { outcome } = await run(code, given(`${option}: true`, get(200)));
      expect(outcome).toMatch(new RegExp(`^rejects .*${option}`));
    },
  );

  test.each([
    ['axios-retry', { retries: 0 }],
    ['raxConfig', { retry: 0 }],
  ])('a leftover %s key has no effect, and gets one warning', async (key, options) => {
    const { requests } = await run(ours(''), { ...get(503), config: { [key]: options } });
    expect([requests.length, takeWarnings()]).toEqual([4, [expect.stringContaining(key)]]);
  });
});

test("the recipe for urllib3 gives the waits of urllib3's get_backoff_time", async () => {
  const { waits } = await run(sections['From tenacity or urllib3'].blocks[0], get(503));
  expect(waits).toEqual([0, 400, 800, 1600]);
});
