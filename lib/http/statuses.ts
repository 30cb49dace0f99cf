import type { HttpOptions } from '../core/policy.js';

type StatusList = NonNullable<HttpOptions['statusForcelist']>;

/** The statuses that are retried by default, and that plugins count as failures. */
export const TRANSIENT_STATUSES: StatusList = [
  // RFC 9110 and RFC 6585.
  408, 429, 500, 502, 503, 504,
  // Cloudflare, when the server behind it fails. Its 525 and 526 are about certificates.
  520, 521, 522, 523, 524,
  // Anthropic: overloaded.
  529,
];

export const listsStatus = (list: StatusList, status: number): boolean =>
  list.includes(status) || list.includes(`${Math.floor(status / 100)}xx` as '4xx' | '5xx');
