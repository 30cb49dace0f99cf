// An interceptor that came before the install, and that resends requests itself.
import { failure, install, mocked, nextTurn, times } from '../support/helpers.js';

/** The shape of an SDK's own retries: a count on the config, and a resend through the instance. */
function addRetrier(api, status, most = 3) {
  api.interceptors.response.use(undefined, async (error) => {
    const { resends = 0 } = error.config;
    if (error.response.status !== status || resends === most) throw error;
    await nextTurn();
    return api({ ...error.config, resends: resends + 1 });
  });
}

test.each([
  ['rerun', 3, 16],
  ['rerun', 0, 4],
  ['once', 3, 16],
])('under %s with %i retries, a call makes %i requests', async (interceptors, retries, count) => {
  const { api, sent } = mocked([503]);
  addRetrier(api, 503);
  install(api, { interceptors, retries });
  await times(3, () => api.get('/'));
  expect(sent).toHaveLength(3 * count);
});

test('a request interceptor that sets retry does not give a resend its retries back', async () => {
  const { api, sent } = mocked([503]);
  api.interceptors.request.use((config) => ({ ...config, retry: { retries: 1 } }));
  addRetrier(api, 503);
  install(api);
  await failure(api.get('/'));
  expect(sent).toHaveLength(8);
});

test('a resend after a 401 keeps its retries', async () => {
  const { api, sent } = mocked([401, 503, 503, 200]);
  addRetrier(api, 401, 1);
  install(api);
  expect([(await api.get('/')).status, sent.length]).toEqual([200, 4]);
});

test('a copy of the config that is sent after its failure was handled keeps its retries', async () => {
  const { api, sent } = mocked([503]);
  let saved;
  api.interceptors.response.use(undefined, (error) => {
    saved ??= { ...error.config };
    throw error;
  });
  install(api);
  const { config } = await failure(api.get('/'));
  await failure(api(saved));
  expect([sent.length, Object.keys(config).filter((key) => /^retry/.test(key))]).toEqual([
    8,
    ['retryState'],
  ]);
});

test('the warning about a leftover option does not call it ignored', async () => {
  const warn = jest.spyOn(console, 'warn').mockImplementation(() => {});
  const { api } = mocked([200], { raxConfig: {} });
  install(api);
  await api.get('/');
  expect(warn.mock.calls).toEqual([[expect.stringMatching(/raxConfig.*remove that plugin/)]]);
});
