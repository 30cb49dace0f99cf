// Breakers add up, so a looser one does nothing. Any warning that a test does not take fails it.
import { policyFromEnv } from '../../lib/config/index.js';
import { circuitBreaker, definePolicy, servicePolicy } from '../../lib/index.js';
import { takeWarnings } from '../support/no-warnings.js';

const WARNING = expect.stringMatching(
  /^axios-retry-policy: a circuitBreaker has no effect.*withoutPlugins: \['circuitBreaker'\]/,
);
const LOOSER = { failureRatio: 0.9 };
const layer = (options) => ({ plugins: [circuitBreaker(options)] });

test.each([
  LOOSER,
  { minimumAttempts: 100 },
  { openFor: 1000 },
  { failureRatio: 0.9, minimumAttempts: 100, openFor: 1000 },
])("%j over a preset's breaker warns", (options) => {
  servicePolicy(layer(options));
  expect(takeWarnings()).toEqual([WARNING]);
});

test.each([
  ['is equal', {}, {}],
  ['has a lower failureRatio', {}, { openFor: 1000, failureRatio: 0.2 }],
  ['needs fewer attempts', {}, { ...LOOSER, minimumAttempts: 5 }],
  ['stays open longer', {}, { ...LOOSER, openFor: 60_000 }],
  ['counts failures in a row', {}, { ...LOOSER, consecutiveFailures: 3 }],
  ['alone opens on hangs', { minimumAttempts: 20 }, LOOSER],
  ['needs more probes', {}, { ...LOOSER, probes: 3 }],
  ['has another window', {}, { ...LOOSER, window: 60_000 }],
  ['has a key', {}, { ...LOOSER, key: 'all' }],
  ['follows one with a key', { key: 'all' }, LOOSER],
])('a breaker that %s is quiet', (_, earlier, later) => {
  definePolicy(layer(earlier), layer(later));
  expect(takeWarnings()).toEqual([]);
});

test('a looser one that replaces the earlier by withoutPlugins is quiet', () => {
  servicePolicy({ ...layer(LOOSER), withoutPlugins: ['circuitBreaker'] });
  expect(takeWarnings()).toEqual([]);
});

test('two breakers of one layer are quiet', () => {
  definePolicy({ plugins: [circuitBreaker(), circuitBreaker(LOOSER)] });
  expect(takeWarnings()).toEqual([]);
});

test('merging the result again does not repeat the warning', () => {
  const policy = servicePolicy(layer(LOOSER));
  expect(takeWarnings()).toEqual([WARNING]);
  definePolicy(policy, { retries: 1 });
  definePolicy({ retries: 1 }, policy);
  servicePolicy(policy);
  expect(takeWarnings()).toEqual([]);
});

test.each([
  [{}, [WARNING]],
  [{ RETRY_WITHOUT_PLUGINS: 'circuitBreaker' }, []],
])('a looser breaker from a variable, beside %j', (env, warnings) => {
  const RETRY_PLUGINS = '{"circuitBreaker": {"failureRatio": 0.9}}';
  definePolicy(servicePolicy(), policyFromEnv({ ...env, RETRY_PLUGINS }));
  expect(takeWarnings()).toEqual(warnings);
});
