// What each plugin adds to a browser bundle.
import { bundleBytes, inKilobytes, labelOf } from './support/bundle-size.js';
import { printTable } from './support/tools.js';

const IMPORTS = [
  ['{ installRetry }', 'axios-retry-policy'],
  ['{ installRetry }', 'axios-retry-policy/lite'],
  ['*', 'axios-retry-policy'],
  ['{ default }', 'axios-retry'],
  ['{ attach }', 'retry-axios'],
];

export default function size() {
  const rows = IMPORTS.map((one) => [labelOf(...one), `${inKilobytes(bundleBytes(...one))} kB`]);
  printTable('Bundle, minified and gzipped, without axios', ['Import', 'Size'], rows);
}
