import { runInPage, serveAcrossOrigins } from '../support/browser.js';
import { held, LARGE_BODY } from '../support/held.js';
import { until } from '../support/helpers.js';

describe.each(['xhr', 'fetch'])('hedge on %s', (adapter) => {
  test.each([
    ['first request', 0],
    ['copy', 1],
  ])('the %s wins with a whole body, and the other is closed', async (_, winner) => {
    const { step, requests } = held();
    // Only XHR's copy has a header that needs a preflight.
    const { url } = await serveAcrossOrigins([step], adapter === 'xhr' ? undefined : ['origin']);
    const call = runInPage({ baseURL: url, adapter }, async (api) => {
      const retry = { plugins: [globalThis.hedge({ delay: 50 })] };
      return (await api.get('/', { retry })).data;
    });
    await until(() => requests.length === 2);
    requests[winner].answer(LARGE_BODY);
    expect((await call) === LARGE_BODY).toBe(true);
    await until(() => requests[1 - winner].isClosed);
  });
});
