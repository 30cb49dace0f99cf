import { parseDuration } from './duration.js';
import { rawHeaderLines, readHeader } from './headers.js';
import { parseHttpDate } from './http-date.js';

/** As much of a response as the readers of wait headers need. */
export interface HeaderSource {
  status?: number;
  headers?: object;
  request?: unknown;
}

/** A header's value in lower case, repeats joined by commas; empty if it is absent. */
export const headerText = ({ headers }: HeaderSource, name: string): string =>
  readHeader(headers, name).toLowerCase();

/** The server's own idea of the time, as epoch ms, so that a wrong clock here does no harm. */
export function serverTime(response: HeaderSource): number {
  const now = Date.now();
  return parseHttpDate(headerText(response, 'date'), now) ?? now;
}

/** The longest positive wait, if there is one. */
export function longest(waits: (number | undefined)[]): number | undefined {
  return Math.max(0, ...waits.map((wait) => wait ?? 0)) || undefined;
}

/** The wait in ms that `Retry-After` asks for; `undefined` if it is absent, over or unreadable. */
export function retryAfterHeader(response: HeaderSource): number | undefined {
  const text = headerText(response, 'retry-after');
  if (!text) return undefined;
  // Node keeps only the first of several Retry-After lines, except in its raw list.
  const lines = rawHeaderLines(response, 'retry-after');
  return readRetryAfter(response, lines.length > 1 ? lines.join().toLowerCase() : text);
}

/** The same, without a look at Node's raw lines. `text` is in lower case. */
export function readRetryAfter(
  response: HeaderSource,
  text = headerText(response, 'retry-after'),
): number | undefined {
  const now = serverTime(response);
  return longest(
    text
      // The comma after a weekday does not separate values.
      .replace(/\b(mon|tue|wed|thu|fri|sat|sun)[a-z]{0,6},/g, '$1')
      .split(',')
      .map((value) => value.trim())
      .map((value) => parseDuration(value, 1000) ?? (parseHttpDate(value, now) ?? now) - now),
  );
}
