// Builds dist/esm and dist/cjs, a file per module so that bundlers can drop what is not imported.
import { execFileSync } from 'node:child_process';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';

const compiler = createRequire(import.meta.url).resolve('typescript/bin/tsc');
const tsc = (...flags) =>
  execFileSync(process.execPath, [compiler, ...flags], { stdio: 'inherit' });

rmSync('dist', { recursive: true, force: true });
tsc();
tsc('--module', 'commonjs', '--moduleResolution', 'bundler', '--outDir', 'dist/cjs');

// Bundlers read the `browser` field of the nearest package.json, so this one needs its share too.
const { browser } = JSON.parse(readFileSync('package.json', 'utf8'));
const swaps = Object.entries(browser)
  .filter(([file]) => file.startsWith('./dist/cjs/'))
  .map((files) => files.map((file) => file.replace('dist/cjs/', '')));
const manifest = { type: 'commonjs', sideEffects: false, browser: Object.fromEntries(swaps) };
writeFileSync('dist/cjs/package.json', `${JSON.stringify(manifest, null, 2)}\n`);
