// Builds dist/esm and dist/cjs, a file per module so that bundlers can drop what is not imported.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';

const compiler = createRequire(import.meta.url).resolve('typescript/bin/tsc');

async function tsc(...flags) {
  const [code] = await once(
    spawn(process.execPath, [compiler, ...flags], { stdio: 'inherit' }),
    'exit',
  );
  if (code !== 0) process.exit(1);
}

rmSync('dist', { recursive: true, force: true });
await Promise.all([
  tsc(),
  // The other build checks the types.
  tsc('--noCheck', '--module', 'commonjs', '--moduleResolution', 'bundler', '--outDir', 'dist/cjs'),
]);

// Bundlers read the `browser` field of the nearest package.json, so this one needs its share too.
const { browser } = JSON.parse(readFileSync('package.json', 'utf8'));
const swaps = Object.entries(browser)
  .filter(([file]) => file.startsWith('./dist/cjs/'))
  .map((files) => files.map((file) => file.replace('dist/cjs/', '')));
const manifest = { type: 'commonjs', sideEffects: false, browser: Object.fromEntries(swaps) };
writeFileSync('dist/cjs/package.json', `${JSON.stringify(manifest, null, 2)}\n`);
