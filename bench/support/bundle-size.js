import { gzipSync } from 'node:zlib';
import { buildSync } from 'esbuild';

/** The bytes that an import adds to a browser bundle: minified, gzipped, and with axios left out. */
export function bundleBytes(names, from) {
  const { outputFiles } = buildSync({
    stdin: { contents: `export ${names} from '${from}'`, resolveDir: process.cwd() },
    bundle: true,
    minify: true,
    format: 'esm',
    platform: 'browser',
    external: ['axios'],
    write: false,
  });
  return gzipSync(outputFiles[0].contents, { level: 9 }).length;
}

/** The import's name and its size, as the table in docs/benchmarks.md gives them. */
export const labelOf = (names, from) => `\`${names}\` from ${from}`;
export const inKilobytes = (bytes) => (bytes / 1000).toFixed(1);
