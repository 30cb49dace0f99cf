// What spans and metrics tell someone on call: was it sent, where did the time go, and why no retry.
import { circuitBreaker, concurrencyLimit } from '../../lib/index.js';
import { failure, install, mocked, times } from '../support/helpers.js';
import { telemetry } from './support/telemetry.js';

function setUp(status, ...plugins) {
  const recorded = telemetry();
  const { api } = mocked([() => clock.sleep(900).then(() => [status])]);
  const { clock } = install(api, { plugins: [recorded.newPlugin(), ...plugins] });
  return { api, ...recorded };
}

const explanationOf = (span) =>
  Object.fromEntries(Object.entries(span).filter(([name]) => /_ms|unsent|decided/.test(name)));

test('only a call that was held has times, and only its queue is recorded', async () => {
  const { api, endedSpans, points } = setUp(200, concurrencyLimit({ max: 1 }));
  await times(2, () => api.get('/'));
  expect(endedSpans().map(explanationOf)).toEqual([
    {},
    { 'retry.queued_ms': 900, 'retry.in_flight_ms': 900 },
  ]);
  expect(await points('retry.time_in_queue')).toMatchObject([{ value: { count: 1, sum: 0.9 } }]);
});

test('the span names the option that decided against a retry', async () => {
  const { api, endedSpans } = setUp(501);
  await failure(api.get('/'));
  expect(endedSpans().map(explanationOf)).toEqual([{ 'retry.decided_by': 'statusForcelist' }]);
});

test('an outage is counted without its key, and a refused call is unsent', async () => {
  const breaker = circuitBreaker({ consecutiveFailures: 1, key: () => 'secret' });
  const { api, endedSpans, points } = setUp(503, breaker);
  for (let call = 0; call < 2; call++) await failure(api.post('/'));
  breaker.reset();
  expect(endedSpans().map(explanationOf)).toEqual([{}, { 'retry.unsent': true }]);
  const transitions = await points('retry.circuit.transitions');
  expect(transitions.map(({ value, attributes }) => [value, attributes])).toEqual([
    [1, { 'server.address': '127.0.0.1', 'retry.circuit.state': 'open' }],
    [1, { 'server.address': '127.0.0.1', 'retry.circuit.state': 'closed' }],
  ]);
});
