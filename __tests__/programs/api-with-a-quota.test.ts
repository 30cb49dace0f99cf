// Checks examples/api-with-a-quota, and what the guides say of POSTs to such an API.
import { text } from 'node:stream/consumers';
import MockAdapter from 'axios-mock-adapter';
import { batchPolicy, concurrencyLimit, installRetry } from '../../lib/index.js';
import { virtualClock } from '../../lib/testing/index.js';
import { PRESETS, exampleLoader } from '../support/example-modules.js';
import { BASE_URL, each, failure, reasonOf, until } from '../support/helpers.js';
import { runQuietProgram } from '../support/no-warnings.js';
import { serve } from '../support/server.js';

const loadClient = (preset, API_URL, layer) =>
  exampleLoader({ preset, layer, env: { API_URL } })('api-with-a-quota/client.js');

async function start(preset, steps) {
  const { url, hits } = await serve(steps);
  return { ...loadClient(preset, url, { clock: virtualClock() }), hits };
}

/** A server's step that begins each answer, and leaves it to the test to end them. */
function heldAnswers() {
  const open = [];
  const step = (_, response) => {
    response.write('the whole ');
    open.push(response);
  };
  return { open, step };
}

/** Makes calls all at once to an API that allows 25 a second, and is overloaded now and then. */
async function meetQuota(preset, count, layer = {}) {
  const clock = virtualClock();
  const { api, ask } = loadClient(preset, BASE_URL, { clock, ...layer });
  const admitted = new Map();
  let total = 0;
  new MockAdapter(api).onPost().reply(() => {
    const second = Math.floor(clock.now() / 1000);
    admitted.set(second, (admitted.get(second) ?? 0) + 1);
    if (admitted.get(second) > 25) return [429, {}, { 'retry-after': '1' }];
    return [++total % 20 ? 200 : 529, {}];
  });
  const lost = await each(count, (index) =>
    ask(index).then(
      () => [],
      (error) => `${error.response?.status} ${error.config.retryState.reason}`,
    ),
  );
  return lost.flat();
}

test('the client serves every call within a quota that it was not told', async () => {
  expect(await meetQuota('batchPolicy', 500)).toEqual([]);
});

test('under servicePolicy, the calls that queue for too long meet the deadline', async () => {
  const lost = await meetQuota('servicePolicy', 100, { deadline: 2000 });
  expect(lost).toContainEqual(expect.stringContaining('deadline'));
});

test.each([
  [[429], 'method-not-allowed'],
  [[429, 529], 200],
])('a POST under retryRefused: %j that meets a 429 and a 529: %s', async (retryRefused, end) => {
  const { api } = await serve([429, 529, 200]);
  installRetry(api, batchPolicy({ retryRefused, clock: virtualClock() }));
  const ended = await api.post('/').then(
    ({ status }) => status,
    (error) => error.config.retryState.reason,
  );
  expect(ended).toBe(end);
});

test('a concurrencyLimit on the instance does not bound open streams', async () => {
  const { open, step } = heldAnswers();
  const { api } = await serve([step]);
  installRetry(api, batchPolicy({ plugins: [concurrencyLimit({ max: 5 })] }));
  const responses = await each(12, () => api.post('/', {}, { responseType: 'stream' }));
  expect(open).toHaveLength(12);
  for (const response of open) response.end();
  await Promise.all(responses.map(({ data }) => text(data)));
});

describe.each(PRESETS)('under %s', (preset) => {
  test.each([429, 529, 500, 'reset', 'cut'])('a question is asked again after %s', async (step) => {
    const { ask, hits } = await start(preset, [step, 200]);
    await ask('why');
    expect(hits.map(({ body }) => body)).toEqual(Array(2).fill('{"prompt":"why"}'));
  });

  test('x-should-retry decides, either way', async () => {
    const advice = (value) => ({ 'x-should-retry': value });
    const { ask, hits } = await start(preset, [
      [409, advice('true')],
      [503, advice('false')],
    ]);
    expect([await reasonOf(ask('why')), hits.length]).toEqual(['not-retryable', 2]);
  });

  test('five streams are open at once, and a refused or broken one is not lost', async () => {
    const { open, step } = heldAnswers();
    const { askForStream } = await start(preset, [529, 'cut', step]);
    const answers = each(12, askForStream);
    for (let left = 12; left > 0; left--) {
      await until(() => open.length >= Math.min(left, 5));
      expect(open).toHaveLength(Math.min(left, 5));
      open.shift().end('answer');
    }
    expect(await answers).toEqual(Array(12).fill('the whole answer'));
  });

  test.each([
    ['refuses the request', 400, 1],
    ['is down', 529, { servicePolicy: 4, batchPolicy: 9, browserPolicy: 3 }[preset]],
    ['breaks off every answer', 'cut', 3],
  ])('the retries of a stream do not multiply if the server %s', async (_, step, count) => {
    const { askForStream, hits } = await start(preset, [step]);
    const { response } = await failure(askForStream('why'));
    expect(hits).toHaveLength(count);
    expect(response?.data.destroyed).not.toBe(false);
  });
});

test('start.js', async () => {
  expect(await runQuietProgram('examples/api-with-a-quota/start.js')).toMatch(
    /after a 529: an answer\n20 of 20 streams came whole, at most [1-5] at once/,
  );
});
