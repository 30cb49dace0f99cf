import { check } from '../core/check.js';
import { isRecord } from '../core/values.js';
import { definePolicy, type Preset } from '../define-policy.js';
import { OPTION_READERS } from './options.js';
import { findName, isUnset, readFields } from './readers.js';

/**
 * A policy from parsed JSON or YAML. Durations are numbers of ms or text such as `'1.5s'`; waits
 * and plugins are given by name.
 *
 * @throws TypeError that gives the path of a bad value or unknown key.
 */
export function parsePolicy(data: unknown): Preset {
  return definePolicy(readFields(data, 'policy', OPTION_READERS));
}

/**
 * A policy from variables such as `RETRY_RETRIES` and `RETRY_WAIT`. An empty one is unset.
 * `prefix` defaults to `'RETRY_'`.
 *
 * @throws TypeError that names a variable with a bad value, or with the prefix and an unknown name.
 */
export function policyFromEnv(
  env: Readonly<Record<string, string | undefined>>,
  prefix = 'RETRY_',
): Preset {
  check('env', env, [isRecord, 'an object such as process.env']);
  check('prefix', prefix, [(value) => typeof value === 'string', 'a string']);
  const variables = Object.entries(env)
    .map(([name, value]) => [name.trim(), value] as const)
    .filter(
      ([name, value]) => name.toUpperCase().startsWith(prefix.toUpperCase()) && !isUnset(value),
    )
    .map(([name, value]) => [name.slice(prefix.length), value] as const)
    // Without a prefix, nothing marks an unknown name as meant for us.
    .filter(([option]) => prefix || findName(option, Object.keys(OPTION_READERS)));
  const nameOf = (option: string) => prefix + option;
  return definePolicy(readFields(Object.fromEntries(variables), 'env', OPTION_READERS, nameOf));
}
