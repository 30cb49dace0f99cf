// The policy options that can be written as data.
import { describe, type Rule } from '../core/check.js';
import { POLICY_RULES } from '../core/policy-rules.js';
import { PROTECTIONS } from '../core/types.js';
import { isFunction, isRecord } from '../core/values.js';
import { rateLimitHeaders } from '../http/rate-limit-headers.js';
import { period, timeLimit } from './durations.js';
import { plugins } from './plugins.js';
import {
  checked,
  findName,
  flag,
  listOf,
  number,
  readFields,
  text,
  tidy,
  warn,
  word,
  type Reader,
  type Readers,
} from './readers.js';
import { wait } from './wait.js';

/** The methods in IANA's registry, and the others that Node's HTTP parser knows. */
const KNOWN_METHODS = `
  ACL BASELINE-CONTROL BIND CHECKIN CHECKOUT CONNECT COPY DELETE GET HEAD LABEL LINK LOCK M-SEARCH
  MERGE MKACTIVITY MKCALENDAR MKCOL MKREDIRECTREF MKWORKSPACE MOVE NOTIFY OPTIONS ORDERPATCH PATCH
  POST PRI PROPFIND PROPPATCH PURGE PUT QUERY REBIND REPORT SEARCH SOURCE SUBSCRIBE TRACE UNBIND
  UNCHECKOUT UNLINK UNLOCK UNSUBSCRIBE UPDATE UPDATEREDIRECTREF VERSION-CONTROL`
  .trim()
  .split(/\s+/);

// Any word can be a method, so a stray quote or semicolon would otherwise pass for part of one.
const METHOD: Rule = [
  (value) =>
    typeof value === 'string' &&
    /^(?!(ALL|ANY|NONE|TRUE|FALSE|YES|NO|NULL|DEFAULT)$)[A-Z][A-Z_-]*$/.test(value),
  'a method such as GET',
];

const HEADER_NAME: Rule = [
  (header) => POLICY_RULES.idempotencyKey[0]({ header }),
  'a header name such as Idempotency-Key',
];

/** Text cannot be an empty list, since empty text is unset; it says `none`. */
const listOrNone =
  (item: Reader): Reader =>
  (value, path) =>
    findName(value, ['none']) ? [] : listOf(item)(value, path);

const status: Reader = (value, path) => word(number(value, path), path);

const statusToRetry: Reader = (value, path) => {
  const code = status(value, path);
  // Other successes, such as 202, are listed on purpose to poll.
  if (code === 200 || code === 201) {
    warn(path, `is ${code}, so calls that succeed are sent again`);
  } else if (typeof code === 'number' && code >= 600 && code <= 999) {
    warn(path, `is ${code}, but HTTP statuses end at 599`);
  }
  return code;
};

const upperCase: Reader = (value) =>
  typeof value === 'string' ? tidy(value).toUpperCase() : value;

const method: Reader = (value, path) => {
  const name = checked(upperCase, METHOD)(value, path) as string;
  if (!KNOWN_METHODS.includes(name)) {
    warn(
      path,
      `is ${describe(name)}, which is no known HTTP method; list methods such as GET, PUT`,
    );
  }
  return name;
};

const respectRetryAfter: Reader = (value, path) => {
  // An object written in code may hold a function.
  if (isFunction(value)) return value;
  if (findName(value, ['rateLimitHeaders'])) return rateLimitHeaders;
  return flag('rateLimitHeaders')(value, path);
};

const READERS = {
  retries: number,
  statusForcelist: listOrNone(statusToRetry),
  allowedMethods: (value, path) => findName(value, ['all']) ?? listOrNone(method)(value, path),
  errorKinds: listOrNone(word),
  wait,
  respectRetryAfter,
  maxRetryAfter: period,
  deadline: timeLimit,
  attemptTimeout: timeLimit,
  interceptors: word,
  idempotencyKey: (value, path) =>
    isRecord(value)
      ? readFields(value, path, { header: checked(text, HEADER_NAME) })
      : flag('an object with a header')(value, path),
  retryUnsent: flag(),
  retryRefused: listOrNone(status),
  withoutPlugins: (value, path) =>
    findName(value, ['all'])
      ? PROTECTIONS
      : listOrNone((name) => findName(name, PROTECTIONS) ?? name)(value, path),
} satisfies Readers;

export const OPTION_READERS: Readers = {
  ...Object.fromEntries(
    Object.entries(READERS).map(([name, read]) => [
      name,
      checked(read, POLICY_RULES[name as keyof typeof READERS]),
    ]),
  ),
  // Its result is two options, and each plugin is checked as it is built.
  plugins,
};
