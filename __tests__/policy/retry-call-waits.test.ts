// retryCall, where the error holds a wait that a server has asked for.
import { AxiosHeaders } from 'axios';
import OpenAI from 'openai';
import {
  batchPolicy,
  retryCall,
  retryable,
  servicePolicy,
  sharedCooldown,
} from '../../lib/index.js';
import { virtualClock } from '../../lib/testing/index.js';
import { failure } from '../support/helpers.js';
import { takeWarnings } from '../support/no-warnings.js';
import { serve } from '../support/server.js';

const asking = (seconds) => ({ 'retry-after': String(seconds) });
const BUSY = { status: 429, headers: asking(20) };
const RESPECTING = { respectRetryAfter: true };

/** The waits of a call whose function always throws `error`, and its reason to give up. */
async function run(error, policy) {
  const clock = virtualClock();
  const onGiveUp = jest.fn();
  const call = retryCall(() => Promise.reject(error), {
    ...policy,
    retries: 1,
    wait: 100,
    clock,
    onGiveUp,
  });
  expect(await failure(call)).toBe(error);
  return { waits: clock.sleeps, reason: onGiveUp.mock.calls[0][0].reason };
}

test.each([
  ['by default', {}, 100],
  ['under servicePolicy', servicePolicy(), 100],
  ['with respectRetryAfter', RESPECTING, 20_000],
  ['under batchPolicy', batchPolicy(), 20_000],
  ['under batchPolicy, switched off', batchPolicy({ respectRetryAfter: false }), 100],
])('a Retry-After of 20 s %s', async (_, policy, wait) => {
  expect((await run(BUSY, policy)).waits).toEqual([wait]);
});

test.each([
  [121, undefined, [], 'retry-after-too-long'],
  [121, 121_000, [121_000], 'retries-exhausted'],
  [20, 19_000, [], 'retry-after-too-long'],
])('%i s under a maxRetryAfter of %s waits %j', async (seconds, maxRetryAfter, waits, reason) => {
  const error = { headers: asking(seconds) };
  expect(await run(error, { ...RESPECTING, maxRetryAfter })).toEqual({ waits, reason });
});

describe.each([
  ['a plain object', asking(20)],
  ['AxiosHeaders', new AxiosHeaders(asking(20))],
  ['Headers', new Headers(asking(20))],
])('headers in %s', (_, headers) => {
  test.each([
    ['error.headers', { status: 503, headers }],
    ['error.response.headers', { response: { status: 503, headers }, headers: asking(7) }],
  ])('are read from %s, and a reader gets them plain', async (_, error) => {
    expect((await run(error, RESPECTING)).waits).toEqual([20_000]);
    const respectRetryAfter = jest.fn(() => 42);
    expect((await run(error, { respectRetryAfter })).waits).toEqual([42]);
    expect(respectRetryAfter.mock.calls[0]).toStrictEqual([{ status: 503, headers: asking(20) }]);
  });
});

test.each([undefined, 'text', new Error('down'), { headers: null }, { headers: asking('soon') }])(
  '%p names no wait',
  async (error) => {
    expect((await run(error, RESPECTING)).waits).toEqual([100]);
  },
);

test('a reader that throws is reported, and names no wait', async () => {
  const respectRetryAfter = () => JSON.parse('{');
  expect((await run(BUSY, { respectRetryAfter })).waits).toEqual([100]);
  expect(console.warn).not.toHaveBeenCalled();
  expect(takeWarnings()).toEqual(Array(2).fill(expect.stringContaining('respectRetryAfter threw')));
});

test.each([
  [true, 20_000],
  [false, 0],
])(
  "with respectRetryAfter: %s, a 429's wait holds the next call for %i ms",
  async (respectRetryAfter, ms) => {
    const clock = virtualClock();
    const policy = { respectRetryAfter, retries: 0, clock, plugins: [sharedCooldown()] };
    await failure(retryCall(() => Promise.reject(BUSY), policy));
    expect(await retryCall(() => clock.now(), policy)).toBe(ms);
  },
);

describe('the errors of the openai SDK', () => {
  const MODEL = [200, {}, { id: 'small' }];

  async function setUp(steps, preset) {
    const { url, hits } = await serve(steps);
    const client = new OpenAI({ baseURL: url, apiKey: 'none', maxRetries: 0 });
    const clock = virtualClock();
    const getModel = retryable(() => client.models.retrieve('small'), preset({ clock, wait: 100 }));
    return { getModel, hits, clock };
  }

  test.each([
    ["a 429's Retry-After under batchPolicy", [429, asking(20)], batchPolicy, 20_000],
    ["a 503's Retry-After under batchPolicy", [503, asking(20)], batchPolicy, 20_000],
    [
      'a rate limit header under batchPolicy',
      [429, { 'x-ratelimit-reset': '90' }],
      batchPolicy,
      90_000,
    ],
    ['a dropped connection under batchPolicy', 'reset', batchPolicy, 100],
    ['a Retry-After under no preset', [429, asking(20)], (policy) => policy, 100],
  ])('the wait after %s', async (_, step, preset, wait) => {
    const { getModel, hits, clock } = await setUp([step, MODEL], preset);
    expect([(await getModel()).id, hits.length, clock.now()]).toEqual(['small', 2, wait]);
  });

  test("a wait past maxRetryAfter ends the call with the SDK's own error", async () => {
    const { getModel, hits } = await setUp([[429, asking(7200)], MODEL], batchPolicy);
    expect(await failure(getModel())).toBeInstanceOf(OpenAI.RateLimitError);
    expect(hits).toHaveLength(1);
  });
});
