import { circuitBreaker, concurrencyLimit, rateLimit, sharedCooldown } from '../../lib/index.js';
import { virtualClock } from '../../lib/testing/index.js';

const failed = { kind: 'status', status: 503, transient: true };

test.each([
  ['an open circuit', circuitBreaker({ consecutiveFailures: 1 }), failed, 4900],
  ['a pace past maxWait', rateLimit({ perSecond: 1, maxWait: 300 }), failed, 600],
  ['a full queue', rateLimit({ limit: 1, window: 2000, maxQueue: 0 }), failed, 1900],
  ['a pause that is too long', sharedCooldown(), { ...failed, retryAfter: 60_000 }, 2900],
  ['a lack of slots', concurrencyLimit({ max: 1, maxQueue: 0 }), undefined, undefined],
])('the retryAfter of a refusal for %s', (_, plugin, end, retryAfter) => {
  const clock = virtualClock();
  const admit = () =>
    plugin.admit({ attempt: 1 }, { clock, maxRetryAfter: 3000, deadline: Infinity });
  const permit = admit();
  if (end) permit.release(end);
  clock.advance(100);
  const refusal = admit();
  expect([typeof refusal.reason, refusal.retryAfter]).toEqual(['string', retryAfter]);
});
