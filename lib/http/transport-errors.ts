// Looks an error and its causes up in the tables of known errors.
import type { FailureKind } from '../core/types.js';
import { field, isObject } from '../core/values.js';
import { KNOWN_ERRORS, type ErrorRow } from './known-errors.js';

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
  const [code, syscall, message, options] = ['code', 'syscall', 'message', 'options'].map((name) =>
    field(error, name),
  );
  // The errors of the `socks` package have no code, but they carry the proxy's options.
  const label = code ?? (field(options, 'proxy') && 'SOCKS');
  // The slash keeps a `timeoutErrorMessage` such as "connect timed out" from passing for a system call.
  const parts = [label, typeof syscall === 'string' && `/${syscall}`, message];
  return parts.filter((part) => part && typeof part === 'string').join(' ');
}

/** The kind of a known failure below HTTP, or else `undefined`. `moreRows` are tried first. */
export function transportKind(error: unknown, moreRows: ErrorRow[] = []): FailureKind | undefined {
  for (const cause of causesOf(error).filter(isSpecific)) {
    const line = lineOf(cause);
    const row = [...moreRows, ...KNOWN_ERRORS].find(([, pattern]) => pattern.test(line));
    if (row) return row[0];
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
