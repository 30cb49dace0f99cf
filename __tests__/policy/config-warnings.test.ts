import { readFileSync } from 'node:fs';
import path from 'node:path';
import { parse } from 'yaml';
import { parsePolicy, policyFromEnv } from '../../lib/config/index.js';
import { ROOT } from '../support/programs.js';

function warningsOf(read) {
  const warn = jest.spyOn(console, 'warn').mockImplementation();
  read();
  return warn.mock.calls.map(([line]) => line.replace('axios-retry-policy: ', ''));
}
const ofYaml = (yaml) => warningsOf(() => parsePolicy(parse(yaml)));

test.each([
  ['wait: 0.5', 'policy.wait is read as 0.5 ms; write 0.5s for seconds, or 0.5ms'],
  ['wait: 2', 'policy.wait is read as 2 ms'],
  ['wait: 12.5', 'policy.wait is read as 12.5 ms'],
  ['wait: 250m', 'policy.wait is read as 250 minutes; write 250ms'],
  ['wait: [1, 2, 4s]', 'policy.wait has numbers without a unit, which are read as ms; add s'],
  ['wait: 10, 20, 40s', 'policy.wait has numbers without a unit'],
  ['wait: 15m, 30, 60', 'policy.wait has numbers without a unit, which are read as ms; add m'],
  ['wait: [100, 0.5]', 'policy.wait[1] is read as 0.5 ms'],
  ['wait: { type: linear, initial: 1 }', 'policy.wait.initial is read as 1 ms'],
  ['wait: { type: fixed, delay: 1s, jitter: [0, 0.2] }', 'policy.wait.jitter[1] is read as 0.2'],
  ['wait: { type: exponential, initial: 5s, max: 60 }', 'policy.wait.max is 60 ms, and so cuts'],
  ['wait: [0, { type: fibonacci, max: 200ms }]', 'policy.wait[1].max is 200 ms, and so cuts'],
  ['wait: { type: linear, initial: 2m, step: 1m }', 'policy.wait.step has no effect: set max'],
  ['deadline: 30', 'policy.deadline is read as 30 ms'],
  ['deadline: 30.000', 'policy.deadline is read as 30 ms'],
  ['attempt_timeout: 5', 'policy.attempt_timeout is read as 5 ms'],
  ['maxRetryAfter: 300', 'policy.maxRetryAfter is read as 300 ms'],
  ['{ wait: 1m, deadline: 30s }', 'policy.wait is at least 60000 ms, so policy.deadline (30000'],
  ['{ wait: { type: linear, initial: 5s }, deadline: 5s }', 'policy.wait is at least 5000 ms'],
  ['{ attemptTimeout: 1m, deadline: 30s }', 'policy.attemptTimeout has no effect'],
  ['allowedMethods: [GET, PSOT]', 'policy.allowedMethods[1] is "PSOT", which is no known'],
  ['statusForcelist: [503, 200]', 'policy.statusForcelist[1] is 200, so calls that succeed'],
  ['statusForcelist: 603', 'policy.statusForcelist[0] is 603, but'],
  ['plugins: { circuitBraker: off }', 'policy.plugins.circuitBraker switches nothing off'],
  ['plugins: { "a\\nb": false }', 'policy.plugins.a?b switches nothing off'],
  ['plugins: { circuitBreaker: { openFor: 30 } }', 'policy.plugins.circuitBreaker.openFor is read'],
  ['plugins: [{ type: retryBudget, window: 600 }]', 'policy.plugins[0].window is read as 600 ms'],
  ['plugins: { retryBudget: { ratio: 20 } }', 'policy.plugins.retryBudget.ratio allows 20 retries'],
  ['plugins: { retryBudget: { key: host } }', 'policy.plugins.retryBudget.key makes all calls'],
  ['plugins: { sharedCooldown: { maxQueue: "5.000" } }', 'maxQueue is read as 5; write thousands'],
])('%s loads with one warning', (yaml, warning) => {
  expect(ofYaml(yaml)).toEqual([expect.stringContaining(warning)]);
});

test.each([
  [{ RETRY_WAIT: '1, 2, 4s' }, /^RETRY_WAIT has numbers without a unit/],
  [{ RETRY_DEADLINE: '30' }, /^RETRY_DEADLINE is read as 30 ms/],
  [{ RETRY_ALLOWED_METHODS: 'idempotent' }, /^RETRY_ALLOWED_METHODS\[0\] is "IDEMPOTENT"/],
  [
    { RETRY_ATTEMPT_TIMEOUT: '9s', RETRY_DEADLINE: '5s' },
    /^RETRY_ATTEMPT_TIMEOUT .*RETRY_DEADLINE/,
  ],
  [{ [Buffer.from('\ufeffRETRY_WAIT', 'utf16le').toString()]: '1' }, /^RETRY_WAIT .*UTF-16/],
])('%j loads with one warning that names the variable', (env, warning) => {
  expect(warningsOf(() => policyFromEnv(env))).toEqual([expect.stringMatching(warning)]);
});

test('without a prefix, the name of a newer option is pointed out and left alone', () => {
  const read = () => expect(policyFromEnv({ ATTEMPT_TIMEOUT: '30' }, '')).toEqual({});
  expect(warningsOf(read)).toEqual([expect.stringMatching(/^ATTEMPT_TIMEOUT is ignored/)]);
});

test.each([
  'wait: 0',
  'wait: 10',
  'wait: 5ms',
  'wait: 0.5s',
  'wait: 90m',
  'wait: [0, 100, 1s]',
  'wait: [0, 1s, 5s]',
  'wait: [50, 500, 5s]',
  'wait: [100, 200, 400ms]',
  'wait: [1s, 5000]',
  'wait: { type: linear, initial: 2m }',
  'wait: { type: exponential, initial: 10, max: 50 }',
  'wait: { type: exponential, initial: 1m, factor: 3, max: 1h }',
  '{ wait: { type: exponential, initial: 8s }, deadline: 5s }',
  '{ wait: 1m, deadline: 30s, retries: 0 }',
  '{ attemptTimeout: 250, deadline: 500, maxRetryAfter: 0 }',
  '{ attemptTimeout: unlimited, deadline: 30s }',
  'allowedMethods: [get, PROPFIND, purge, M-SEARCH]',
  '{ statusForcelist: [202, 404, 5xx], retryRefused: [429, 401] }',
  'plugins: { logRetries: off, distributedRateLimit: off, retryBudget: { ratio: 1, key: all } }',
])('%s gives no warning', (yaml) => {
  expect(ofYaml(yaml)).toEqual([]);
});

test("the manual's and the example's policies give no warning", () => {
  const read = (file) => readFileSync(path.join(ROOT, file), 'utf8');
  const blocks = [...read('docs/presets.md').matchAll(/^```yaml\n([^]*?)^```/gm)];
  expect(blocks).not.toEqual([]);
  const policies = [read('examples/policy.yaml'), ...blocks.map(([, yaml]) => yaml)];
  expect(policies.flatMap(ofYaml)).toEqual([]);
});
