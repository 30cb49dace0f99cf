// Picks a policy's variables out of an environment.
import { invalid } from '../core/check.js';
import type { Fields } from '../core/values.js';
import { printable } from '../labels/printable.js';
import { OPTION_READERS } from './options.js';
import { findName, isUnset, warn } from './readers.js';

/**
 * The options that are read when the prefix is empty. This list never grows: an application may
 * already use the name of a newer option for a variable of its own.
 */
const WITHOUT_PREFIX = [
  'retries',
  'statusForcelist',
  'allowedMethods',
  'errorKinds',
  'wait',
  'respectRetryAfter',
  'maxRetryAfter',
  'deadline',
  'interceptors',
  'idempotencyKey',
  'retryUnsent',
  'plugins',
];

/** The variables that are set and start with `prefix`, keyed by the rest of their names. */
export function variablesOf(env: Readonly<Record<string, unknown>>, prefix: string): Fields {
  warnOfUtf16(Object.keys(env), prefix);
  const variables = Object.entries(env)
    .map(([name, value]) => [name.trim(), value] as const)
    .filter(
      ([name, value]) => name.toUpperCase().startsWith(prefix.toUpperCase()) && !isUnset(value),
    )
    .filter(([name]) => prefix || isReadWithoutPrefix(name))
    .map(([name, value]) => [name.slice(prefix.length), fromJson(value, name)] as const);
  return Object.fromEntries(variables);
}

/** An env file in UTF-16, as Windows PowerShell writes it, is read with a NUL beside each letter. */
function warnOfUtf16(names: readonly string[], prefix: string): void {
  for (const name of names.filter((one) => one.includes('\0'))) {
    const meant = name.replace(/\W/g, '');
    if (meant.toUpperCase().startsWith(prefix.toUpperCase())) {
      warn(meant, 'is ignored: its file seems to be in UTF-16, so save it as UTF-8');
    }
  }
}

/** Without a prefix, nothing marks an unknown name as meant for us, so it is no error. */
function isReadWithoutPrefix(name: string): boolean {
  if (findName(name, WITHOUT_PREFIX)) return true;
  if (findName(name, Object.keys(OPTION_READERS))) {
    warn(printable(name), 'is ignored: that option is read only with a prefix, such as RETRY_');
  }
  return false;
}

/** JSON is how a variable gives a wait or a plugin its options. */
function fromJson(value: unknown, name: string): unknown {
  if (typeof value !== 'string' || !/^\s*[[{]/.test(value)) return value;
  try {
    return JSON.parse(value.trim());
  } catch {
    throw invalid(printable(name), 'valid JSON, since it starts with a bracket', value);
  }
}
