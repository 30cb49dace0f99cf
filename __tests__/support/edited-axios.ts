import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';

/** A private copy of the latest axios with a few edits, which stands in for a later release. */
export function axiosWith(...edits) {
  const file = require.resolve('axios');
  let source = readFileSync(file, 'utf8');
  for (const [from, to] of edits) {
    if (!source.includes(from)) throw new Error(`axios no longer has ${from}`);
    source = source.replace(from, () => to);
  }
  const copy = { exports: {} };
  new Function('module', 'exports', 'require', source)(copy, copy.exports, createRequire(file));
  return copy.exports;
}
