import { check } from '../core/check.js';
import { isRecord } from '../core/values.js';
import type { Preset } from '../define-policy.js';
import { variablesOf } from './env.js';
import { readPolicy } from './policy.js';
import { isUnset } from './readers.js';

/**
 * A policy from parsed JSON or YAML. Durations are numbers of ms or text such as `'1.5s'`; waits
 * and plugins are given by name. An empty file, which parsers give as `null` or `undefined`, is an
 * empty policy. A value that is probably a slip loads, with a `console.warn` that gives its path.
 *
 * @throws TypeError that gives the path of a bad value or unknown key.
 */
export function parsePolicy(data: unknown): Preset {
  const fields = isUnset(data) ? {} : data;
  check('policy', fields, [
    (value) => typeof value !== 'string' && !ArrayBuffer.isView(value),
    'a plain object, parsed from JSON or YAML in UTF-8',
  ]);
  return readPolicy(fields, (key) => `policy.${key}`);
}

/**
 * A policy from variables such as `RETRY_RETRIES` and `RETRY_WAIT`. An empty one is unset.
 * `prefix` defaults to `'RETRY_'`. A value that is probably a slip loads, with a `console.warn`
 * that names its variable.
 *
 * @throws TypeError that names a variable with a bad value, or with the prefix and an unknown name.
 */
export function policyFromEnv(
  env: Readonly<Record<string, string | undefined>>,
  prefix = 'RETRY_',
): Preset {
  check('env', env, [isRecord, 'an object such as process.env']);
  check('prefix', prefix, [(value) => typeof value === 'string', 'a string']);
  return readPolicy(variablesOf(env, prefix), (option) => prefix + option);
}
