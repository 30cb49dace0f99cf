import { parseDuration } from './duration.js';
import { parseHttpDate } from './http-date.js';
import {
  headerText,
  longest,
  retryAfterHeader,
  serverTime,
  type HeaderSource,
} from './retry-after.js';

/** One limit that a response reports. Either text may be empty. */
interface Limit {
  remaining: string;
  reset: string;
}

// Such as `x-ratelimit-reset-tokens` (OpenAI), `anthropic-ratelimit-tokens-reset`,
// `x-contentful-ratelimit-reset` and `x-rate-limit-reset` (Okta).
const RESET_HEADER = /(^|-)rate-?limit-(.+-)?reset(-|$)/;
const RFC_3339 = /^\d{4}-\d\d-\d\d[t ]\d\d:\d\d:\d\d(\.\d+)?(z|[+-]\d\d:\d\d)$/;
const LEAST_EPOCH_SECONDS = 1e9;
const LEAST_EPOCH_MS = 1e12;

/**
 * For `respectRetryAfter`: the wait in ms that a response's rate-limit headers ask for. It takes
 * the first of these that gives one: `retry-after-ms` and `x-ms-retry-after-ms`; `Retry-After`;
 * the IETF `RateLimit` field; `ratelimit-reset` under any vendor's prefix.
 */
export function rateLimitHeaders(response: HeaderSource): number | undefined {
  const now = serverTime(response);
  const untilReset = (limits: Limit[]) =>
    longest(
      limits
        .filter(({ remaining }) => (remaining ? Number(remaining) <= 0 : response.status === 429))
        .map(({ reset }) => timeUntil(reset, now)),
    );
  return (
    longest(
      ['retry-after-ms', 'x-ms-retry-after-ms']
        .flatMap((name) => valuesOf(response, name))
        .map((value) => parseDuration(value, 1)),
    ) ??
    retryAfterHeader(response) ??
    untilReset(ietfLimits(headerText(response, 'ratelimit'))) ??
    untilReset(vendorLimits(response))
  );
}

/** The items of a header that may be repeated or hold a list. A date keeps its comma. */
function valuesOf(response: HeaderSource, name: string): string[] {
  const text = headerText(response, name);
  return /^[a-z]/.test(text) ? [text] : text.split(',').map((value) => value.trim());
}

/** Reads both `"day";r=0;t=30, "hour";r=5;t=9` and the earlier `remaining=0, reset=30`. */
function ietfLimits(field: string): Limit[] {
  const text = field.replace(/"([^"\\]|\\.)*"/g, '');
  const parameter = (item: string, name: string) =>
    new RegExp(`(?:^|[;,\\s])${name}=([^;,\\s]*)`).exec(item)?.[1] ?? '';
  const items = text.split(',');
  const every = (name: string) => items.map((item) => parameter(item, name)).filter(Boolean);
  const counts = every('remaining');
  return [
    ...every('reset').map((reset, index) => ({ remaining: counts[index] ?? '', reset })),
    ...items.map((item) => ({ remaining: parameter(item, 'r'), reset: parameter(item, 't') })),
  ];
}

/** Pairs each reset header with the count of the same name, item by item. */
function vendorLimits(response: HeaderSource): Limit[] {
  return Object.keys(response.headers ?? {})
    .map((name) => name.toLowerCase())
    .filter((name) => RESET_HEADER.test(name))
    .flatMap((name) => {
      // These endings say how the reset is written. Any other names a limit of its own.
      const counts = valuesOf(
        response,
        name.replace(/-reset(-(after|seconds|ms)$)?/, '-remaining'),
      );
      return valuesOf(response, name).map((reset, index) => ({
        remaining: counts[index] ?? counts[0] ?? '',
        reset: name.endsWith('-ms') && Number(reset) < LEAST_EPOCH_MS ? `${reset}ms` : reset,
      }));
    });
}

function timeUntil(reset: string, now: number): number | undefined {
  if (RFC_3339.test(reset)) return Date.parse(reset.toUpperCase().replace(' ', 'T')) - now || 0;
  const ms = parseDuration(reset, 1000);
  if (ms === undefined) return (parseHttpDate(reset, now) ?? now) - now;
  const amount = Number(reset);
  if (amount >= LEAST_EPOCH_MS) return Math.min(amount, Number.MAX_SAFE_INTEGER) - now;
  return amount >= LEAST_EPOCH_SECONDS ? ms - now : ms;
}
