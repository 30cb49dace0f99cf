// How to know one version of a resource again: RFC 9110, section 8.8.
import { parseHttpDate } from '../http/http-date.js';

/** The headers of a response that tell its version, as text. */
export interface VersionHeaders {
  etag?: string;
  lastModified?: string;
  date?: string;
}

/** A header whose value changes whenever any byte of the resource does. */
export interface Validator {
  header: 'etag' | 'lastModified';
  value: string;
  /**
   * An `ETag` beside the date that is weak or has no quotes. The server then does not promise the
   * same bytes each time, so an answer must show more before it is believed.
   */
  weakTag?: string;
}

/**
 * How old `Last-Modified` must be to name one version, in ms. A file can change twice within the
 * second that its date names: RFC 9110, section 8.8.2.2.
 */
const MIN_AGE = 60_000;

const timeOf = (text = '') => parseHttpDate(text, Date.now());

/** A strong `ETag`, or else an old `Last-Modified`. */
export function validatorOf({ etag, lastModified, date }: VersionHeaders): Validator | undefined {
  if (etag && /^"[^"]+"$/.test(etag)) return { header: 'etag', value: etag };
  const age = (timeOf(date) ?? NaN) - (timeOf(lastModified) ?? NaN);
  if (!lastModified || !(age >= MIN_AGE)) return undefined;
  return { header: 'lastModified', value: lastModified, weakTag: etag };
}

/** Whether a response shows another version than the tag or date in its request's `If-Range`. */
export function contradicts({ etag, lastModified }: VersionHeaders, ifRange: string): boolean {
  const time = timeOf(ifRange);
  return time === undefined
    ? (etag ?? ifRange) !== ifRange
    : (timeOf(lastModified) ?? time) !== time;
}
