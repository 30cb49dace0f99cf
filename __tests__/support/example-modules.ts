// Loads the modules of an example into the test, so that it can run under any preset.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { transformSync } from 'esbuild';
import * as config from '../../lib/config/index.js';
import * as downloads from '../../lib/download/index.js';
import * as library from '../../lib/index.js';
import { ROOT } from './programs.js';

/** The presets that the README recommends. */
export const PRESETS = ['servicePolicy', 'batchPolicy', 'browserPolicy'];

/**
 * Returns a function that loads a file of `examples/`, each once. The example sees `env` as its
 * environment and `preset` in place of its own, and each install gets the `layer` on top.
 */
export function exampleLoader({ preset, layer = {}, env = {} }) {
  const ours = {
    ...library,
    ...Object.fromEntries(PRESETS.map((name) => [name, library[preset ?? name]])),
    installRetry: (api, policy) => library.installRetry(api, library.definePolicy(policy, layer)),
    retryCall: (fn, policy) => library.retryCall(fn, { ...policy, ...layer }),
  };
  const packages = {
    'axios-retry-policy': ours,
    'axios-retry-policy/config': config,
    'axios-retry-policy/download': downloads,
  };
  const loaded = new Map();

  return function load(file) {
    if (loaded.has(file)) return loaded.get(file);
    const find = (name) =>
      name.startsWith('.')
        ? load(path.join(path.dirname(file), name))
        : (packages[name] ?? jest.requireActual(name));
    const source = readFileSync(path.join(ROOT, 'examples', file), 'utf8');
    const { code } = transformSync(source, { format: 'cjs' });
    const module = {};
    new Function('module', 'require', 'process', code)(module, find, { env });
    loaded.set(file, module.exports);
    return module.exports;
  };
}
