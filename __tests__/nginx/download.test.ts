import { runProgram } from '../support/programs.js';

describe.each(['http', 'fetch'])('a download from nginx on the %s adapter', (adapter) => {
  const run = async (options) =>
    JSON.parse(
      await runProgram(
        '__tests__/fixtures/nginx-download.js',
        JSON.stringify({ adapter, ...options }),
      ),
    );

  test.each(['hang-up', 'reset', 'stall'])('survives a %s on every connection', async (how) => {
    const { ending, breaks } = await run({ how });
    expect(ending).toBe('right');
    expect(breaks).toBeGreaterThanOrEqual(8);
  });

  test.each([
    ['which nginx notices', {}],
    ['and If-Range is lost on the way', { 'If-Range': false }],
  ])('fails before any wrong byte if the file is replaced, %s', async (_, headers) => {
    const { ending, breaks } = await run({ how: 'hang-up', replaceAt: 4, headers });
    expect(ending).toBe('ERR_RESUME_FAILED');
    expect(breaks).toBeLessThan(8);
  });
});
