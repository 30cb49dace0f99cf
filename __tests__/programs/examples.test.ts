import { failure } from '../support/helpers.js';
import { outputOf, warningsIn } from '../support/programs.js';

/** What an example prints, in which there must be no warning. */
async function runExample(file, ...args) {
  const { stdout, stderr } = await outputOf(`examples/${file}`, ...args);
  expect(warningsIn(stdout, stderr)).toEqual([]);
  return stdout;
}

test.each([
  [
    'demo.js',
    /200 on attempt 3[^]*after waiting 1000 ms[^]*drops the connection[^]*200 on attempt 2[^]*method-not-allowed[^]*breaks off[^]*300000 bytes, all as/,
  ],
  [
    'company-preset/services.js',
    /attempt 3\n.*search gave up: retries-exhausted\nsearch shows no results/,
  ],
  ['token-renewal.js', /20 calls succeeded after 1 renewal/],
  ['spinner-and-signature.js', /^spinner on\n(server accepted.*\n){3}spinner off\n.*200/],
  ['upload.js', /(the whole file\n.*){2}201/],
  ['download.js', /^\d\d?% of 4 MB\n[^]*100% of 4 MB\nsaved the whole file over 4 connections/],
  ['yaml-policy.js', /200 on attempt 5/],
  [
    'prometheus.js',
    /retry_attempts_total\{http_request_method="GET",server_address="127.0.0.1"\} 3/,
  ],
])('%s', async (file, output) => {
  expect(await runExample(file)).toMatch(output);
});

describe.each(['none', 'browserPolicy', 'servicePolicy', 'batchPolicy'])(
  'with the preset %s',
  (preset) => {
    test.each([
      ['polling.js', /^20 of 20 jobs are done, after 10 polls each/],
      ['hedge.js', /^300 calls were answered.*\n\d+ copies were sent, and [1-9]\d* won/],
      ['failover.js', /^200 of 200 calls were answered by the standby/],
    ])('%s', async (file, output) => {
      expect(await runExample(file, preset)).toMatch(output);
    });
  },
);

test('batch-job.js goes on past a bad record, and then exits with an error', async () => {
  const exit = await failure(outputOf('examples/batch-job.js'));
  expect(warningsIn(exit.stdout, exit.stderr)).toEqual([]);
  expect(exit).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(
      /^13 failed: .*422 \(not-retryable\)\nthe server saved 59 records, and answered 429 to [1-5]\n$/,
    ),
    stderr: expect.stringContaining('(429); retrying in 1000 ms'),
  });
});
