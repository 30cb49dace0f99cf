// Turns the keys of a file, or the variables of an environment, into a policy.
import type { RetryPolicy } from '../axios/types.js';
import type { Fields } from '../core/values.js';
import type { Backoff } from '../core/waits.js';
import { printable } from '../labels/printable.js';
import { definePolicy, type Preset } from '../define-policy.js';
import { OPTION_READERS } from './options.js';
import type { PluginLayer } from './plugins.js';
import { findKey, readFields, warn } from './readers.js';

/** `pathOf` gives what errors and warnings call a key of `data`. */
export function readPolicy(data: unknown, pathOf: (key: string) => string): Preset {
  const { plugins, ...options } = readFields(data, 'policy', OPTION_READERS, pathOf);
  // The plugins come last, so that `withoutPlugins` drops none that the same data adds.
  const policy = definePolicy(options, plugins as PluginLayer | undefined);
  reviewDeadline(policy, (name) => pathOf(printable(findKey(data as Fields, name) ?? name)));
  return policy;
}

/** Warns about a deadline that leaves other options of the same data no room. */
function reviewDeadline(policy: RetryPolicy, pathOf: (option: string) => string): void {
  const { deadline = Infinity, attemptTimeout = Infinity, retries, wait = 0 } = policy;
  const limit = `${pathOf('deadline')} (${deadline} ms)`;
  if (attemptTimeout > deadline && attemptTimeout < Infinity) {
    warn(pathOf('attemptTimeout'), `has no effect, because ${limit} ends the call first`);
  }
  // Data can name only built-in waits, and those are shortest at a random number of 0.
  const [first] = [wait].flat() as [number | Backoff];
  const shortest = typeof first === 'number' ? first : first({ attempt: 1, random: () => 0 });
  if (shortest >= deadline && retries !== 0) {
    warn(pathOf('wait'), `is at least ${shortest} ms, so ${limit} leaves no time for a retry`);
  }
}
