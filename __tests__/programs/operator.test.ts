// What an operator can do through variables, over the preset of examples/company-preset.
import { installRetry } from '../../lib/index.js';
import { virtualClock } from '../../lib/testing/index.js';
import { PRESETS, exampleLoader } from '../support/example-modules.js';
import { failure, mocked } from '../support/helpers.js';
import { runQuietProgram, takeWarnings } from '../support/no-warnings.js';

const EMPTY_BUDGET = { ACME_RETRY_PLUGINS: '{"retryBudget": {"reserve": 0, "ratio": 0}}' };
const LOOSER_BREAKER = { ACME_RETRY_PLUGINS: '{"circuitBreaker": {"minimumAttempts": 100}}' };

beforeEach(() => void jest.spyOn(console, 'log').mockImplementation());

function policyUnder(env, preset) {
  const { companyPolicy } = exampleLoader({ preset, env })('company-preset/preset.js');
  return companyPolicy('orders', { clock: virtualClock() });
}

/** How one call to a failing server ends. */
async function outcome(policy, retry, reply = 503) {
  const { api, sent } = mocked([reply]);
  installRetry(api, policy);
  const { config } = await failure(api.get('/', { retry }));
  return `${sent.length} sent, ${config.retryState.reason}`;
}

describe.each(PRESETS)('over %s', (preset) => {
  test('RETRIES=0 does not stop a request that has its own retries', async () => {
    const policy = policyUnder({ ACME_RETRY_RETRIES: '0' }, preset);
    expect(await outcome(policy)).toBe('1 sent, retries-exhausted');
    expect(await outcome(policy, { retries: 2 })).toBe('3 sent, retries-exhausted');
  });

  test('an empty budget does, except after a 429 that names its wait', async () => {
    const policy = policyUnder(EMPTY_BUDGET, preset);
    expect(await outcome(policy, { retries: 2 })).toBe('1 sent, budget-exhausted');
    const throttled = [429, { 'retry-after': '1' }];
    expect(await outcome(policy, { retries: 2 }, throttled)).toBe('3 sent, retries-exhausted');
  });
});

test("a looser breaker takes effect only if the preset's is dropped", async () => {
  const retry = { retries: 29, wait: 0 };
  const replacing = { ...LOOSER_BREAKER, ACME_RETRY_WITHOUT_PLUGINS: 'circuitBreaker' };
  expect(await outcome(policyUnder(replacing), retry)).toBe('30 sent, retries-exhausted');
  expect(takeWarnings()).toEqual([]);

  expect(await outcome(policyUnder(LOOSER_BREAKER), retry)).toBe('20 sent, circuit-open');
  expect(takeWarnings()).toEqual([expect.stringMatching(/has no effect.*withoutPlugins/)]);
});

test("an unknown variable throws only if it has the company's prefix", async () => {
  expect(() => policyUnder({ ACME_RETRY_DELAY: '5' })).toThrow('ACME_RETRY_DELAY');
  const policy = policyUnder({ RETRY_DELAY: '5', RETRY_RETRIES: '0' });
  expect(await outcome(policy)).toBe('4 sent, retries-exhausted');
});

test('operator.js', async () => {
  const output = await runQuietProgram('examples/operator.js');
  expect(output.match(/^\w+: .*/gm)).toEqual([
    'noVariables: a plain call sent 4, and one with 29 retries sent 20',
    'noRetriesByDefault: a plain call sent 1, and one with 29 retries sent 20',
    'emptyBudget: a plain call sent 1, and one with 29 retries sent 1',
    'looserBreaker: a plain call sent 4, and one with 29 retries sent 30',
  ]);
});
