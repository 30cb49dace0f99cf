// Checks what docs/testing.md says, with nock as the mock.
import axios from 'axios';
import nock from 'nock';
import * as library from '../../lib/index.js';
import { virtualClock } from '../../lib/testing/index.js';
import { PRESETS } from '../support/example-modules.js';
import { BASE_URL, failure, reasonOf } from '../support/helpers.js';
import '../support/no-warnings.js';

beforeAll(() => nock.disableNetConnect());
afterEach(() => {
  jest.useRealTimers();
  nock.abortPendingRequests();
  nock.cleanAll();
});
// nock patches Node's own modules, which later test files share.
afterAll(() => nock.restore());

function client(preset, policy = {}) {
  const api = axios.create({ baseURL: BASE_URL, proxy: false });
  library.installRetry(api, library[preset]({ clock: virtualClock(), ...policy }));
  return api;
}

const errorWith = (fields) => Object.assign(new Error('fake'), fields);
const attemptsOf = async (call) => (await call).config.retryState.attempt;

describe.each(['definePolicy', ...PRESETS])('under %s', (preset) => {
  test('a reply that is given once answers one attempt', async () => {
    nock(BASE_URL).get('/').reply(503).get('/').reply(200);
    expect(await attemptsOf(client(preset).get('/'))).toBe(2);
  });

  test('an error is retried only if it has a known code', async () => {
    nock(BASE_URL).get('/').replyWithError('text');
    expect(await reasonOf(client(preset).get('/'))).toBe('not-retryable');

    const reset = errorWith({ code: 'ECONNRESET' });
    nock(BASE_URL).get('/').replyWithError(reset).get('/').reply(200);
    expect(await attemptsOf(client(preset).get('/'))).toBe(2);
  });

  test("retryUnsent needs syscall: 'connect'", async () => {
    const api = client(preset, { retryUnsent: true });
    const bare = errorWith({ code: 'ECONNREFUSED' });
    nock(BASE_URL).post('/').replyWithError(bare);
    expect(await reasonOf(api.post('/'))).toBe('method-not-allowed');

    const refused = errorWith({ code: 'ECONNREFUSED', syscall: 'connect' });
    nock(BASE_URL).post('/').replyWithError(refused).post('/').reply(200);
    expect(await attemptsOf(api.post('/'))).toBe(2);
  });

  test('running all fake timers fires attemptTimeout before nock answers', async () => {
    jest.useFakeTimers();
    nock(BASE_URL).get('/').reply(200);
    const api = client(preset, { retries: 0, attemptTimeout: 5000, clock: undefined });
    const ended = failure(api.get('/'));
    await jest.runAllTimersAsync();
    expect((await ended).code).toBe('ETIMEDOUT');
  });

  test('virtualClock skips the waits, and does not fire attemptTimeout', async () => {
    nock(BASE_URL).get('/').reply(503).get('/').reply(200);
    const clock = virtualClock();
    const { config } = await client(preset, { attemptTimeout: 20_000, wait: 5000, clock }).get('/');
    expect([config.retryState.history, clock.sleeps]).toMatchObject([[{ status: 503 }], [5000]]);
  });
});

test.each([
  [false, 'ERR_CIRCUIT_OPEN'],
  [{ retries: 0, withoutPlugins: ['circuitBreaker'] }, 'ERR_BAD_RESPONSE'],
])('with api.defaults.retry = %j, a run of failures ends in %s', async (retry, code) => {
  nock(BASE_URL).get('/').times(21).reply(503);
  const api = client('servicePolicy');
  api.defaults.retry = retry;
  for (let count = 0; count < 20; count++) await failure(api.get('/'));
  expect((await failure(api.get('/'))).code).toBe(code);
});
