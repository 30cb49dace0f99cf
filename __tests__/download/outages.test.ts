// Continuations that give up, and those that follow them.
import { circuitBreaker, tokenRefresh } from '../../lib/index.js';
import { virtualClock } from '../../lib/testing/index.js';
import { resumeFailure, serveDownload } from '../support/downloads.js';
import { drain, expectFailure, expectWhole, sendFile, sendPart } from '../support/files.js';
import { adapters, deferred, never, until } from '../support/helpers.js';

const DOWN = { response: { status: 503 } };
const busy = (seconds) => [503, { 'retry-after': seconds }];

describe.each(adapters)('on the %s adapter', (adapter) => {
  test('a dead server gets one round of retries, and then single attempts for over a minute', async () => {
    const clock = virtualClock({ random: () => 0 });
    const { get, hits } = await serveDownload([sendPart(), 'reset'], {
      adapter,
      policy: { clock },
    });
    const { error } = await get();
    expect(error.config.retryState).toMatchObject({ attempt: 1, reason: 'retries-exhausted' });
    expect(hits).toHaveLength(1 + 4 + 9);
    expect(clock.now()).toBeGreaterThan(60_000);
  });

  test('only the last error page stays open', async () => {
    const page = (_, response) => response.writeHead(503).write('Back in a');
    const steps = [sendPart(), page, page, page, [502, {}, 'the last']];
    const { get, responses } = await serveDownload(steps, { adapter, policy: { retries: 1 } });
    const { error } = await get({ maxResumes: 3 });
    expectWhole(await drain(error.response.data), Buffer.from('the last'));
    await until(() => responses.open === 0);
  });
});

test('new bytes bring back the retries and the whole of maxResumes', async () => {
  const outage = [503, 503, 503];
  const steps = [sendPart(), ...outage, sendPart(), ...outage, sendFile()];
  const { get, clock } = await serveDownload(steps, { policy: { retries: 1 } });
  expectWhole(await get({ maxResumes: 3 }));
  expect(clock.sleeps).toEqual([100, 200, 400, 100, 200, 400]);
});

test('the waits have jitter, and last at least as long as Retry-After', async () => {
  const clock = virtualClock({ random: () => 0.75 });
  const steps = [sendPart(), 503, 503, busy(7), sendFile()];
  expectWhole(await (await serveDownload(steps, { policy: { retries: 1, clock } })).get());
  expect(clock.sleeps).toEqual([100, 225, 7000]);
});

const refusesOnce = (reason, retryAfter) => {
  let calls = 0;
  return {
    admit: () =>
      ++calls === 2 ? { reason, code: 'ERR_NO', message: 'no', retryAfter } : undefined,
  };
};

test.each([
  ['deadline', { deadline: 5000 }, [busy(9)], 9000],
  ['budget-exhausted', { plugins: [{ veto: () => 'budget-exhausted' }] }, [503], 200],
  ['rate-limited', { plugins: [refusesOnce('rate-limited', 3000)] }, [], 3000],
])('a download goes on after %s', async (_, policy, failures, wait) => {
  const { get, clock } = await serveDownload([sendPart(), ...failures, sendFile()], { policy });
  expectWhole(await get());
  expect(clock.sleeps).toEqual([wait]);
});

test('a download waits for an open circuit', async () => {
  const policy = { plugins: [circuitBreaker({ minimumAttempts: 2, openFor: 20_000 })] };
  const { get, clock } = await serveDownload([sendPart(), 503, sendFile()], { policy });
  expectWhole(await get({ maxResumes: 3 }));
  expect(clock.now()).toBeGreaterThanOrEqual(20_000);
});

test('a token that has expired during an outage is refreshed', async () => {
  const policy = { retries: 1, plugins: [tokenRefresh({ refresh: () => 'new' })] };
  const { get, hits } = await serveDownload([sendPart(), 503, 503, 401, sendFile()], { policy });
  expectWhole(await get({ headers: { Authorization: 'old' } }));
  expect(hits[4].headers.authorization).toBe('new');
});

test('an outage is outlasted though validateStatus accepts its status', async () => {
  const { get } = await serveDownload([sendPart(), 503, 503, 503, sendFile(), sendPart(), 503]);
  const config = { validateStatus: null, retry: 1 };
  expectWhole(await get(config));
  expectFailure(await get(config), resumeFailure(/answered 503/));
});

test('an outage is outlasted though an interceptor replaces the error and the retries', async () => {
  const { api, get, hits } = await serveDownload([sendPart(), 503]);
  api.interceptors.request.use((config) => Object.assign(config, { retry: 2 }));
  api.interceptors.response.use(undefined, () => Promise.reject(new Error('ours')));
  expectFailure(await get({ maxResumes: 3 }), { message: 'ours' });
  expect(hits).toHaveLength(1 + 3 + 2);
});

test.each([
  ['no retries', { retries: 0 }, [503], DOWN],
  [
    'no retries and a refusal',
    { retries: 0, plugins: [refusesOnce('circuit-open')] },
    [],
    { code: 'ERR_NO' },
  ],
  ['stopIf', { stopIf: () => true }, [503], DOWN],
  ['a Retry-After past maxRetryAfter', {}, [busy(121)], DOWN],
  ['such a Retry-After on the last retry', { retries: 1 }, [503, busy(121)], DOWN],
  [
    'a refusal past maxRetryAfter',
    { plugins: [refusesOnce('rate-limited', 121_000)] },
    [],
    { code: 'ERR_NO' },
  ],
  ['a 404 after the outage', { retries: 1 }, [503, 503, 404], { response: { status: 404 } }],
])('with %s, the failure is final', async (_, policy, failures, shape) => {
  const { get, hits } = await serveDownload([sendPart(), ...failures, sendFile()], { policy });
  expectFailure(await get(), shape);
  expect(hits).toHaveLength(1 + failures.length);
});

describe('after stop()', () => {
  test('a cut is final', async () => {
    const { get, hits, stop } = await serveDownload([sendPart(), sendFile()]);
    stop();
    expectFailure(await get(), { code: 'ECONNRESET', message: expect.stringMatching(/stopped/) });
    expect(hits).toHaveLength(1);
  });

  test.each([
    ["between a continuation's attempts", {}],
    ['between continuations', { plugins: [{ veto: () => 'budget-exhausted' }] }],
  ])('a wait %s ends at once', async (_, policy) => {
    const sleeping = deferred();
    const clock = {
      now: () => 0,
      random: () => 0,
      sleep: (_, signal) => (sleeping.resolve(signal), never()),
    };
    const { get, hits, stop } = await serveDownload([sendPart(), 503], {
      policy: { ...policy, clock },
    });
    const reading = get();
    const signal = await sleeping.promise;
    stop();
    expectFailure(await reading, DOWN);
    expect([hits.length, signal.aborted]).toEqual([2, true]);
  });
});
