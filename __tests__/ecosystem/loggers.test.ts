// `logRetries` with the loggers that people use.
import { Writable } from 'node:stream';
import pino from 'pino';
import winston from 'winston';
import { circuitBreaker, logRetries } from '../../lib/index.js';
import { BASE_URL, failure, install, mocked, until } from '../support/helpers.js';

/** One call with secrets in it fails twice, which opens a circuit that is then reset. */
async function haveAnOutage(logger) {
  const { api } = mocked([[503, {}, 'secret']]);
  const breaker = circuitBreaker({ consecutiveFailures: 2, key: () => 'secret' });
  install(api, { retries: 1, plugins: [logRetries(logger), breaker] });
  const config = { headers: { Authorization: 'secret' } };
  const error = await failure(api.put('/a;sid=secret?key=secret', 'secret', config));
  breaker.reset();
  return error;
}

test.each([
  ['pino', 'msg', (stream) => pino({}, stream)],
  [
    'winston',
    'message',
    (stream) => winston.createLogger({ transports: [new winston.transports.Stream({ stream })] }),
  ],
])('%s writes the fields beside the line', async (_, messageField, createLogger) => {
  const output = [];
  const write = (chunk, _, done) => (output.push(String(chunk)), done());
  await haveAnOutage(createLogger(new Writable({ write })));
  await until(() => output.length === 4);

  const records = output.map((line) => JSON.parse(line));
  const request = { method: 'PUT', origin: BASE_URL, path: '/a', failure: '503' };
  const reason = 'retries-exhausted';
  expect(records.map(({ retry }) => retry)).toEqual([
    { event: 'retry', ...request, attempt: 1, delay: 100, elapsed: 0 },
    { event: 'circuit-open', origin: BASE_URL },
    { event: 'give-up', ...request, attempt: 2, reason, elapsed: 100, waited: 100 },
    { event: 'circuit-closed', origin: BASE_URL, elapsed: 0, refused: 0 },
  ]);
  expect(records[1][messageField]).toBe(`Circuit opened for ${BASE_URL}`);
  expect(output.join()).not.toContain('secret');
});

const broken = () => {
  throw new Error('the logger broke');
};

test.each([
  ['has only warn', {}],
  ['has a child that throws', { child: broken }],
  ['has a child without warn', { child: () => ({}) }],
])('a logger that %s gets one string for each line', async (_, methods) => {
  const warn = jest.fn();
  await haveAnOutage({ warn, ...methods });
  expect(warn.mock.calls).toEqual(Array(4).fill([expect.any(String)]));
});

test('the default is console', async () => {
  const warn = jest.spyOn(console, 'warn').mockImplementation(() => {});
  await haveAnOutage();
  expect(warn).toHaveBeenCalledTimes(4);
});

test('a logger that throws is reported, and changes no call', async () => {
  const report = jest.spyOn(console, 'error').mockImplementation(() => {});
  const { response, config } = await haveAnOutage({ warn: broken });
  expect([response.status, config.retryState.attempt]).toEqual([503, 2]);
  expect(report).toHaveBeenCalledTimes(4);
});
