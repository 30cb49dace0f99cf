// `npm run example:service` mostly waits, so it has a file of its own and runs beside the others.
import { outputOf, warningsIn } from '../support/programs.js';

test('the tour of the service shows each fault in its log', async () => {
  const { stdout } = await outputOf('examples/service/start.js');
  const scenes = stdout.trim().split('\n\n');
  expect(scenes).toEqual(
    [
      /got 200 .*flaky/,
      /ETIMEDOUT[^]*got 200 .*hanging/,
      /got 503 .*retries-exhausted/,
      /orders\/1 .*never sent; took \d+ ms \(\d+ queued\)[^]*"unsent":true[^]*queued, \d+ in flight/,
      /Circuit opened for .*\n.*Circuit closed for .* refused\n.*got 200/,
      /got 503 .*stopped.*\n.*code 0/,
    ].map((pattern) => expect.stringMatching(pattern)),
  );
  expect(warningsIn(stdout)).toEqual([]);
});
