// The policy options that can be written as data.
import { DURATION, invalid } from '../core/check.js';
import { POLICY_RULES } from '../core/policy-rules.js';
import { isRecord } from '../core/values.js';
import { rateLimitHeaders } from '../http/rate-limit-headers.js';
import { PLUGINS, WAITS, build, fromDescription } from './factories.js';
import {
  checked,
  duration,
  findName,
  flag,
  listOf,
  number,
  readFields,
  text,
  tidy,
  word,
  type Reader,
  type Readers,
} from './readers.js';

const waitStep: Reader = (value, path) =>
  isRecord(value) || findName(value, Object.keys(WAITS))
    ? fromDescription(WAITS, value, path)
    : checked(duration, DURATION)(value, path);

// `1,5s` and `1,500` are single numbers to many people, and `1,000` is a list to nobody.
const COMMA_INSIDE_NUMBER = /^\d{1,2},\d+$|(^|[\s,])\d+,\d+\s?[a-z]|\d,0\d/i;

const wait: Reader = (value, path) => {
  const typed = typeof value === 'string' ? tidy(value) : '';
  if (COMMA_INSIDE_NUMBER.test(typed)) {
    throw invalid(path, "a duration with a point, '1.5s', or a list with units, '1s, 5s'", value);
  }
  const isList = Array.isArray(value) || typed.includes(',');
  return (isList ? listOf(waitStep, /,/) : waitStep)(value, path);
};

/** Text cannot be an empty list, since empty text is unset; it says `none`. */
const listOrNone =
  (item: Reader): Reader =>
  (value, path) =>
    findName(value, ['none']) ? [] : listOf(item)(value, path);

const status: Reader = (value, path) => word(number(value, path), path);

// Any word can be a method, so a stray quote or semicolon would otherwise pass for part of one.
const method = checked(
  (value) => (typeof value === 'string' ? tidy(value).toUpperCase() : value),
  [
    (value) =>
      typeof value === 'string' &&
      /^(?!(ALL|ANY|NONE|TRUE|FALSE|YES|NO|NULL|DEFAULT)$)[A-Z][A-Z_-]*$/.test(value),
    'a method such as GET',
  ],
);

const plugins: Reader = (value, path) =>
  isRecord(value)
    ? Object.entries(value)
        .filter(([, options]) => options !== false)
        .map(([name, options]) =>
          build(
            PLUGINS,
            name,
            `a key of ${path}`,
            options === true ? {} : (options ?? {}),
            `${path}.${name}`,
          ),
        )
    : listOrNone((item, place) => fromDescription(PLUGINS, item, place))(value, path);

const READERS = {
  retries: number,
  statusForcelist: listOrNone(status),
  allowedMethods: (value, path) => findName(value, ['all']) ?? listOrNone(method)(value, path),
  errorKinds: listOrNone(word),
  wait,
  respectRetryAfter: (value, path) =>
    findName(value, ['rateLimitHeaders']) ? rateLimitHeaders : flag(value, path),
  maxRetryAfter: duration,
  deadline: duration,
  interceptors: word,
  idempotencyKey: (value, path) =>
    isRecord(value) ? readFields(value, path, { header: text }) : flag(value, path),
  retryUnsent: flag,
  plugins,
} satisfies Readers;

export const OPTION_READERS: Readers = Object.fromEntries(
  Object.entries(READERS).map(([name, read]) => [
    name,
    checked(read, POLICY_RULES[name as keyof typeof READERS]),
  ]),
);
