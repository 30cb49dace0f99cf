// What each plugin adds to a browser bundle.
import { gzipSync } from 'node:zlib';
import { buildSync } from 'esbuild';
import { printTable } from './support/tools.js';

const IMPORTS = [
  ['{ installRetry }', 'axios-retry-policy'],
  ['*', 'axios-retry-policy'],
  ['{ default }', 'axios-retry'],
  ['{ attach }', 'retry-axios'],
];

export default function size() {
  const rows = IMPORTS.map(([names, from]) => {
    const { outputFiles } = buildSync({
      stdin: { contents: `export ${names} from '${from}'`, resolveDir: process.cwd() },
      bundle: true,
      minify: true,
      format: 'esm',
      external: ['axios'],
      write: false,
    });
    return [
      `\`${names}\` from ${from}`,
      `${(gzipSync(outputFiles[0].contents, { level: 9 }).length / 1000).toFixed(1)} kB`,
    ];
  });
  printTable('Bundle, minified and gzipped, without axios', ['Import', 'Size'], rows);
}
