// Fails if the browser bundle of either `installRetry` has grown past its published figure.
// Growth is a decision, which is made by changing that figure.
import { readFileSync } from 'node:fs';
import { bundleBytes, inKilobytes, labelOf } from '../bench/support/bundle-size.js';

const PAGE = 'docs/benchmarks.md';
const NAMES = '{ installRetry }';

const rows = readFileSync(PAGE, 'utf8')
  .split('\n')
  .map((line) => line.split('|').map((cell) => cell.trim()));

for (const entry of ['axios-retry-policy', 'axios-retry-policy/lite']) {
  const label = labelOf(NAMES, entry);
  const [, , cell = ''] = rows.find(([, first]) => first === label) ?? [];
  const published = /^([\d.]+) kB$/.exec(cell)?.[1];
  if (!published) throw new Error(`${PAGE} gives no size in kB for ${label}`);

  const bytes = bundleBytes(NAMES, entry);
  const hasGrown = Number(inKilobytes(bytes)) > Number(published);
  const verdict = hasGrown ? 'has grown past' : 'is within';
  console.log(`${entry}: ${bytes} bytes ${verdict} the ${published} kB in ${PAGE}`);
  if (hasGrown) process.exitCode = 1;
}
