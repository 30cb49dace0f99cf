import { SpanKind, SpanStatusCode } from '@opentelemetry/api';
import { runProgram } from '../support/programs.js';

let spans, metrics;
beforeAll(async () => {
  ({ spans, metrics } = JSON.parse(await runProgram('__tests__/fixtures/traced-calls.cjs')));
});

const callSpan = (outcome) =>
  spans.find(({ attributes }) => attributes['retry.outcome'] === outcome);
const childrenOf = ({ id }) => spans.filter(({ parent }) => parent === id);

test('each call has an internal span under the active one, with its HTTP spans under it', () => {
  const [recovered, failed] = [callSpan('success'), callSpan('not-retryable')];
  const job = spans.find(({ name }) => name === 'job');
  expect(childrenOf(job)).toEqual([failed, recovered]);
  expect(recovered).toMatchObject({ name: 'retry GET', kind: SpanKind.INTERNAL });
  expect(childrenOf(recovered).map(({ kind }) => kind)).toEqual(Array(3).fill(SpanKind.CLIENT));
  expect([childrenOf(failed).length, failed.status.code]).toEqual([1, SpanStatusCode.ERROR]);
});

test('each retry is an event', () => {
  expect(callSpan('success').events.map(({ attributes }) => attributes)).toEqual(
    [1, 2].map((attempt) => ({
      'retry.attempt': attempt,
      'retry.kind': 'status',
      'retry.delay_ms': 5,
      'error.type': '503',
    })),
  );
});

test('the metrics count calls, attempts, retries and waits', () => {
  const request = { 'http.request.method': 'GET', 'server.address': '127.0.0.1' };
  expect(metrics).toMatchObject({
    'retry.calls': [
      { attributes: { ...request, 'retry.outcome': 'not-retryable' }, value: 1 },
      { attributes: { ...request, 'retry.outcome': 'success' }, value: 1 },
    ],
    'retry.attempts': [{ attributes: request, value: 4 }],
    'retry.retries': [{ attributes: { ...request, 'retry.kind': 'status' }, value: 2 }],
    'retry.wait': [{ value: { count: 2, sum: 0.01 } }],
  });
});

test('no secret is recorded, and no port or origin is a metric label', () => {
  expect(JSON.stringify([callSpan('success'), callSpan('not-retryable')])).not.toContain('secret');
  expect(JSON.stringify(metrics)).not.toMatch(/secret|server\.port|127\.0\.0\.1:/);
});
