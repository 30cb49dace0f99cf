import { runInPage, serveAcrossOrigins } from '../support/browser.js';
import { LITE_TABLE, expectCase, toolsFor } from '../support/lite-table.js';

const INSTALLS = {
  lite: 'installLite',
  main: "(api, policy) => installRetry(api, { ...policy, interceptors: 'once' })",
};

// Opening a page takes longer than a case, so both entries and both adapters share one.
test.each(LITE_TABLE)('$name', async (one) => {
  for (const [entry, install] of Object.entries(INSTALLS)) {
    for (const adapter of ['xhr', 'fetch']) {
      const { url, hits } = await serveAcrossOrigins(one.steps);
      const tools = `(${toolsFor})(axios, ${JSON.stringify({ baseURL: url, adapter })}, ${install})`;
      const actual = await runInPage(
        {},
        `() => (${one.run})(${tools}, ${JSON.stringify(one.input)})`,
      );
      expectCase(one, actual, hits, `${entry} on ${adapter}`);
    }
  }
});
