import { getEventListeners } from 'node:events';
import http from 'node:http';
import fc from 'fast-check';
import { concurrencyLimit } from '../../lib/index.js';
import { addSpinner, install, until } from '../support/helpers.js';
import { serve } from '../support/server.js';

const INTERCEPTORS = {
  prefix: (api) =>
    api.interceptors.request.use((config) => ({ ...config, url: `/p${config.url}` })),
  editInPlace: (api) =>
    api.interceptors.request.use((config) => (config.data.rows.push(0), config), null, {
      synchronous: true,
    }),
  slow: (api) => api.interceptors.request.use(async (config) => config),
  unwrap: (api) => api.interceptors.response.use((response) => response?.data),
  replaceError: (api) => api.interceptors.response.use(null, () => Promise.reject('replaced')),
  swallowError: (api) => api.interceptors.response.use(null, (error) => error.response),
};

const stack = fc.array(fc.constantFrom(...Object.keys(INTERCEPTORS)), { maxLength: 3 });
const fault = fc.oneof(
  fc.constantFrom(200, 404, 500, 503, 'reset', 'cut'),
  fc.integer({ min: 1, max: 200 }).map((seconds) => [429, { 'retry-after': `${seconds}` }]),
);
const scenario = fc.record({
  faults: fc.array(fault, { minLength: 1, maxLength: 6 }),
  method: fc.constantFrom('put', 'delete', 'post', 'patch'),
  text: fc.string({ maxLength: 200 }),
  before: stack,
  after: stack,
  abortAt: fc.option(fc.integer({ min: 1, max: 3 })),
  policy: fc.record(
    {
      retries: fc.integer({ min: 0, max: 4 }),
      wait: fc.integer({ min: 0, max: 5000 }),
      interceptors: fc.constantFrom('rerun', 'once'),
      deadline: fc.constantFrom(30_000, 300_000),
      retryIf: fc.constant(() => true),
      fallback: fc.constant(() => ({ data: 'spare' })),
      plugins: fc.constant(1).map((max) => [concurrencyLimit({ max })]),
    },
    { requiredKeys: ['retries'] },
  ),
});

/** Tracks the timers that are started from here on and have neither fired nor been cleared. */
function trackTimers() {
  const timers = jest.spyOn(globalThis, 'setTimeout');
  timers.mockClear();
  return () => timers.mock.results.filter(({ value }) => !value._destroyed && value.hasRef());
}

test('any faults, policy and interceptors keep the promises', async () => {
  const property = fc.asyncProperty(
    scenario,
    async ({ faults, method, text, before, after, abortAt, policy }) => {
      const httpAgent = new http.Agent();
      const { api, hits, server } = await serve(faults, { httpAgent });
      const controller = new AbortController();
      const onEnd = jest.fn();
      const spinner = addSpinner(api);
      before.forEach((name) => INTERCEPTORS[name](api));
      const { clock } = install(api, {
        ...policy,
        onRetry: ({ attempt }) => attempt === abortAt && controller.abort(),
        onSuccess: onEnd,
        onGiveUp: onEnd,
      });
      after.forEach((name) => INTERCEPTORS[name](api));
      const onSettled = jest.fn();
      api.interceptors.response.use(onSettled, onSettled);
      const liveTimers = trackTimers();

      await api.request({ method, url: '/', data: { text, rows: [] }, signal: controller.signal });

      expect(liveTimers()).toEqual([]);
      expect(getEventListeners(controller.signal, 'abort')).toEqual([]);
      expect([onEnd.mock.calls.length, onSettled.mock.calls.length]).toEqual([1, 1]);
      expect(spinner.stopped).toBe(spinner.started);
      expect(hits.length).toBeLessThanOrEqual(
        method === 'post' || method === 'patch' ? 1 : policy.retries + 1,
      );
      expect(hits.length).toBeGreaterThan(0);

      const count = (wanted) => [...before, ...after].filter((name) => name === wanted).length;
      const body = JSON.stringify({ text, rows: Array(count('editInPlace')).fill(0) });
      for (const hit of hits)
        expect([hit.url, hit.body]).toEqual([`${'/p'.repeat(count('prefix'))}/`, body]);

      clock.sleeps.forEach((ms, index) => {
        const asked = faults[Math.min(index, faults.length - 1)][1]?.['retry-after'] ?? 0;
        expect(ms).toBeGreaterThanOrEqual(asked * 1000);
      });
      await until(() => Object.keys(httpAgent.sockets).length === 0);
      server.close();
    },
  );
  await fc.assert(property, { seed: 20261220, numRuns: 150 });
});
