// Data that a release has accepted must keep its meaning. Each line of the fixture holds some data
// and what release 0.1.0 made of it, so a failure here is mended in the code, never in the fixture.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { parsePolicy, policyFromEnv } from '../../lib/config/index.js';
import { rateLimitHeaders } from '../../lib/index.js';

/** The real module, whose plugin also tells its name and options when it is turned into JSON. */
function mockRecording(file, name) {
  const real = jest.requireActual(`../../lib/plugins/${file}.js`);
  const create = (options) => ({
    ...real[name](options),
    toJSON: () => ({ [name]: options ?? {} }),
  });
  return { ...real, [name]: create };
}
jest.mock('../../lib/plugins/breaker/circuit-breaker.js', () =>
  mockRecording('breaker/circuit-breaker', 'circuitBreaker'),
);
jest.mock('../../lib/plugins/limits/concurrency-limit.js', () =>
  mockRecording('limits/concurrency-limit', 'concurrencyLimit'),
);
jest.mock('../../lib/plugins/log-retries.js', () => mockRecording('log-retries', 'logRetries'));
jest.mock('../../lib/plugins/limits/rate-limit.js', () =>
  mockRecording('limits/rate-limit', 'rateLimit'),
);
jest.mock('../../lib/plugins/retry-budget.js', () => mockRecording('retry-budget', 'retryBudget'));
jest.mock('../../lib/plugins/limits/shared-cooldown.js', () =>
  mockRecording('limits/shared-cooldown', 'sharedCooldown'),
);

/** A policy as JSON. A wait function is given by its results before retries 1, 2, 3 and 12. */
function meaningOf(policy) {
  const json = JSON.stringify(policy, (key, value) => {
    if (value === Infinity) return 'Infinity';
    if (typeof value !== 'function') return value;
    if (key === 'respectRetryAfter') return value.name;
    return { waits: [1, 2, 3, 12].map((attempt) => value({ attempt, random: () => 0.5 })) };
  });
  return JSON.parse(json);
}

const corpus = readFileSync(path.join(__dirname, '../fixtures/policy-data-v1.jsonl'), 'utf8')
  .trim()
  .split('\n')
  .map((line) => JSON.parse(line));

beforeEach(() => void jest.spyOn(console, 'warn').mockImplementation());

test.each(corpus.map((entry) => [entry.data ?? entry.env, entry]))(
  '%j keeps its meaning',
  (_, { data, env, prefix, meaning }) => {
    expect(meaningOf(env ? policyFromEnv(env, prefix) : parsePolicy(data))).toEqual(meaning);
  },
);

test('an object written in code keeps the functions that it could hold', () => {
  const key = () => 'tenant';
  const policy = parsePolicy({
    respectRetryAfter: rateLimitHeaders,
    plugins: { retryBudget: { key } },
  });
  expect(policy.respectRetryAfter).toBe(rateLimitHeaders);
  expect(policy.plugins[0].toJSON()).toEqual({ retryBudget: { key } });
});

test.each([
  [{ wait: { type: 'linear', initial: '2m' } }, { wait: { waits: Array(4).fill(120_000) } }],
  [
    { plugins: { retryBudget: true, circuitBreaker: false } },
    { plugins: [{ retryBudget: {} }], withoutPlugins: ['circuitBreaker'] },
  ],
  [{ plugins: 'none' }, { plugins: [], withoutPlugins: expect.arrayContaining(['retryBudget']) }],
])('%j, which 0.1.0 misread, now does what it says', (data, meaning) => {
  expect(meaningOf(parsePolicy(data))).toEqual(meaning);
});
