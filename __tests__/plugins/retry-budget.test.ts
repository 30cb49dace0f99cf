import { adaptiveRateLimit, retryBudget, retryCall } from '../../lib/index.js';
import { virtualClock } from '../../lib/testing/index.js';
import { failure, install, mocked, reasonOf, times } from '../support/helpers.js';

test('retries stay within reserve + ratio × calls, and the call keeps its error', async () => {
  const { api, sent } = mocked([503]);
  install(api, { plugins: [retryBudget({ ratio: 0.25, reserve: 5 })] });
  const results = await times(100, () => api.get('/'));
  expect(sent).toHaveLength(130);
  expect(results[99].reason).toMatchObject({
    response: { status: 503 },
    config: { retryState: { reason: 'budget-exhausted' } },
  });
});

test('it refills with the window, and is kept per origin', async () => {
  const { api } = mocked([503]);
  const { clock } = install(api, {
    plugins: [retryBudget({ ratio: 0, reserve: 2, window: 5000 })],
  });
  const attempts = async (url) => (await failure(api.get(url))).config.retryState.attempt;
  expect([
    await attempts('/a'),
    await attempts('/b'),
    await attempts('http://127.0.0.2:9/'),
  ]).toEqual([3, 1, 3]);
  clock.advance(5000);
  expect(await attempts('/a')).toBe(3);
});

test('a retry that is cancelled or vetoed costs nothing', async () => {
  const { api } = mocked([503, 503, 503, 200]);
  install(api, { plugins: [retryBudget({ ratio: 0, reserve: 1 })] });
  const controller = new AbortController();
  const retry = { onRetry: () => controller.abort() };
  expect(await reasonOf(api.get('/', { signal: controller.signal, retry }))).toBe('canceled');
  expect(await reasonOf(api.get('/', { retry: { plugins: [{ veto: () => 'stopped' }] } }))).toBe(
    'stopped',
  );
  expect((await api.get('/')).status).toBe(200);
});

test('bad options are refused', () => {
  expect(() => retryBudget({ ratio: -1 })).toThrow(/retryBudget.ratio/);
});

test.each([
  ['a 429 that names a wait', [429, { 'retry-after': '1' }], [], 2],
  ['a 429 that adaptiveRateLimit paces', 429, [adaptiveRateLimit()], 2],
  ['a bare 429', 429, [], 1],
  ['a 429 that names a wait of 0', [429, { 'retry-after': '0' }], [], 1],
  ['a 503 that names a wait', [503, { 'retry-after': '1' }], [adaptiveRateLimit()], 1],
])('an empty budget and %s', async (_, reply, others, attempts) => {
  const { api, sent } = mocked([reply, 200]);
  install(api, { plugins: [retryBudget({ ratio: 0, reserve: 0 }), ...others] });
  await api.get('/').catch(() => {});
  expect(sent).toHaveLength(attempts);
});

test('a free retry leaves the budget for real failures', async () => {
  const { api } = mocked([[429, { 'retry-after': '1' }], 503, 200]);
  install(api, { plugins: [retryBudget({ ratio: 0, reserve: 1 })] });
  expect((await api.get('/')).status).toBe(200);
});

test.each([{ status: 429 }, { response: { status: 429 } }])(
  'under retryCall, the paced retry of %j is free',
  async (error) => {
    const plugins = [retryBudget({ ratio: 0, reserve: 0 }), adaptiveRateLimit()];
    const work = jest.fn().mockRejectedValueOnce(error).mockResolvedValue('done');
    expect(await retryCall(work, { clock: virtualClock(), plugins })).toBe('done');
  },
);
