// Checks what docs/downloads.md says of a download that goes on after a failed continuation.
import * as library from '../../lib/index.js';
import { serveDownload } from '../support/downloads.js';
import { PRESETS } from '../support/example-modules.js';
import { expectWhole, sendFile, sendPart } from '../support/files.js';
import '../support/no-warnings.js';

test("a download goes on after browserPolicy's 10 s", async () => {
  const reasons = [];
  const policy = library.browserPolicy({ onGiveUp: ({ reason }) => reasons.push(reason) });
  const busy = [503, { 'retry-after': '15' }];
  const { get } = await serveDownload([sendPart(), busy, sendFile()], { policy });
  expectWhole(await get());
  expect(reasons).toEqual(['deadline']);
});

test.each(PRESETS)('under %s, a download goes on after ERR_TOKEN_REFRESH', async (preset) => {
  const codes = [];
  const refresh = jest
    .fn()
    .mockRejectedValueOnce({ response: { status: 503 } })
    .mockResolvedValue('Bearer new');
  const policy = library[preset]({
    plugins: [library.tokenRefresh({ key: () => 'app', refresh })],
    onGiveUp: ({ error }) => codes.push(error.code),
  });
  const { get } = await serveDownload([sendPart(), 401, 401, sendFile()], { policy });
  expectWhole(await get());
  expect(codes).toEqual(['ERR_TOKEN_REFRESH']);
});
