import { defaultWait } from '../../lib/core/waits.js';
import fc from 'fast-check';
import { exponential, fibonacci, fixed, linear, retryCall, uniform } from '../../lib/index.js';
import { virtualClock } from '../../lib/testing/index.js';
import { failure } from '../support/helpers.js';

test.each([1, 2, 7, 8, 2000])(
  'the default wait before retry %i is that of exponential()',
  (attempt) => {
    const context = { attempt, random: () => 0.25 };
    expect(defaultWait(context)).toBe(exponential()(context));
  },
);

test.each([
  ['the default', undefined, [225, 450, 900, 1800, 3600]],
  ['a number', 5, [5, 5, 5, 5, 5]],
  ['a list', [1, 2, linear({ initial: 10 })], [1, 2, 30, 40, 50]],
  [
    'exponential',
    exponential({ initial: 10, factor: 3, max: 200, jitter: 'none' }),
    [10, 30, 90, 200, 200],
  ],
  ['linear', linear({ initial: 10, step: 20, max: 80 }), [10, 30, 50, 70, 80]],
  ['fibonacci', fibonacci({ initial: 10 }), [10, 10, 20, 30, 50]],
  ['uniform', uniform(10, 20), [15, 15, 15, 15, 15]],
  ['full jitter', fixed(100, { jitter: 'full' }), [50, 50, 50, 50, 50]],
  ['added jitter', fixed(100, { jitter: [10, 30] }), [120, 120, 120, 120, 120]],
  [
    'decorrelated',
    exponential({ initial: 100, max: 900, jitter: 'decorrelated' }),
    [200, 350, 575, 900, 900],
  ],
  [
    'a sum',
    (context) => fixed(1)(context) + linear({ initial: 10 })(context),
    [11, 21, 31, 41, 51],
  ],
])('the schedule of %s', async (_, wait, sleeps) => {
  const clock = virtualClock();
  await failure(retryCall(() => Promise.reject(new Error('down')), { retries: 5, wait, clock }));
  expect(clock.sleeps).toEqual(sleeps);
});

test.each([exponential, linear, fibonacci])(
  'the default cap of %p never cuts the first wait',
  (make) => {
    const waits = (options) =>
      [1, 9].map((attempt) => make({ ...options, jitter: 'none' })({ attempt }));
    expect(waits({ initial: 120_000 })).toEqual([120_000, 120_000]);
    expect(waits({ initial: 20_000 })).toEqual([20_000, 30_000]);
    expect(waits({ initial: 120_000, max: 5000 })).toEqual([5000, 5000]);
  },
);

test.each([
  [() => exponential({ factor: 0.5 }), /exponential.factor .*got 0.5/],
  [() => exponential({ inital: 5 }), /inital/],
  [() => exponential(500), /must be an object/],
  [() => linear({ step: -1 }), /linear.step/],
  [() => fibonacci({ jitter: [5, 1] }), /jitter/],
  [() => fixed('1s'), /fixed.delay/],
  [() => uniform(5, 1), /uniform.max/],
])('bad options are refused: %#', (make, message) => {
  expect(make).toThrow(message);
});

test('every strategy is finite and within its bounds for any attempt', () => {
  const ms = fc.oneof(fc.constant(0), fc.double({ min: 0, max: 1e9, noNaN: true }));
  const range = fc.tuple(ms, ms).map((pair) => pair.sort((a, b) => a - b));
  const input = fc.record({
    attempt: fc.oneof(
      fc.integer({ min: 1, max: 60 }),
      fc.maxSafeNat().map((n) => n || 1),
    ),
    chance: fc.double({ min: 0, max: 1, maxExcluded: true, noNaN: true }),
    previous: ms,
    initial: ms,
    max: fc.oneof(ms, fc.constant(Infinity)),
    factor: fc.double({ min: 1, max: 100, noNaN: true }),
    range,
    jitter: fc.oneof(fc.constantFrom('none', 'full', 'equal', 'decorrelated'), range),
  });
  const property = fc.property(
    input,
    ({ attempt, chance, previous, initial, max, factor, range, jitter }) => {
      const context = {
        attempt,
        random: () => chance,
        history: [{ kind: 'other', delay: previous }],
      };
      const [least, most] = Array.isArray(jitter) ? jitter : [0, 0];
      const floor = (first) =>
        first * (jitter === 'full' ? 0 : jitter === 'equal' ? 0.5 : 1) + least;
      const growing = [floor(Math.min(initial, max)), max + most];
      for (const [strategy, low, high] of [
        [exponential({ initial, factor, max, jitter }), ...growing],
        [linear({ initial, step: previous, max, jitter }), ...growing],
        [fibonacci({ initial, max, jitter }), ...growing],
        [
          fixed(initial, { jitter }),
          floor(initial),
          initial * (jitter === 'decorrelated' ? 3 : 1) + most,
        ],
        [uniform(...range), ...range],
      ]) {
        const wait = strategy(context);
        expect(Number.isFinite(wait)).toBe(true);
        // The margin is for floating-point rounding.
        expect(wait).toBeGreaterThanOrEqual(low - 1e-6);
        expect(wait).toBeLessThanOrEqual(high + 1e-6);
      }
    },
  );
  fc.assert(property, { seed: 20261220, numRuns: 1000 });
});
