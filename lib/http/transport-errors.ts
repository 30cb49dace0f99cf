// Looks an error and its causes up in the tables of known errors.
import type { FailureKind } from '../core/types.js';
import { field, isObject } from '../core/values.js';
import { CONNECT_ERRORS, NETWORK_ERRORS, TIMEOUT_ERRORS } from './known-errors.js';

const MOST_CAUSES = 8;

/** The error and its causes, outermost first. msw gives a `Response` as a cause; that is left out. */
export function causesOf(error: unknown): unknown[] {
  const causes = [];
  for (
    let link = error;
    isObject(link) && causes.length < MOST_CAUSES;
    link = field(link, 'cause')
  ) {
    causes.push(link);
  }
  return causes.filter((one) => (field(one, 'code') ?? field(one, 'message')) !== undefined);
}

/** The line that the tables match, such as `EAGAIN /connect connect EAGAIN /run/app.sock`. */
export function lineOf(error: unknown): string {
  const syscall = field(error, 'syscall');
  // The slash keeps a `timeoutErrorMessage` such as "connect timed out" from passing for a system call.
  const parts = [
    field(error, 'code'),
    typeof syscall === 'string' && `/${syscall}`,
    field(error, 'message'),
  ];
  return parts.filter((part) => part && typeof part === 'string').join(' ');
}

/** The kind of a known failure below HTTP, and `undefined` for any other error. */
export function transportKind(error: unknown): FailureKind | undefined {
  for (const line of causesOf(error).filter(isSpecific).map(lineOf)) {
    const matches = (pattern: RegExp) => pattern.test(line);
    if (CONNECT_ERRORS.some(matches)) return 'connect';
    if (NETWORK_ERRORS.some(matches)) return 'network';
    if (TIMEOUT_ERRORS.some(matches)) return 'timeout';
  }
  return undefined;
}

/**
 * Whether to judge by this error, and not only by its cause. Node's fetch wraps every failure, a bad
 * certificate included, in "fetch failed", and axios wraps that in `ERR_NETWORK`.
 */
function isSpecific(error: unknown, index: number, causes: unknown[]): boolean {
  const code = field(error, 'code');
  return index === causes.length - 1 || (!!code && code !== 'ERR_NETWORK');
}
