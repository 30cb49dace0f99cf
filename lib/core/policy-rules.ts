import {
  COUNT,
  FUNCTION,
  LIMIT,
  TIME_LIMIT,
  isDuration,
  withMethods,
  type Rule,
  type Rules,
} from './check.js';
import { OBSERVERS } from './policy.js';
import { PROTECTIONS } from './types.js';
import { hasMethod, isFunction, isRecord } from './values.js';

type Test = (value: unknown) => boolean;

const listOf =
  (test: Test): Test =>
  (value) =>
    Array.isArray(value) && [...(value as unknown[])].every(test);

const oneOf =
  (...choices: unknown[]): Test =>
  (value) =>
    choices.includes(value);

const isBoolean = oneOf(true, false);
/** Whether a value can be the name of a method or of a header. */
export const isToken: Test = (value) =>
  typeof value === 'string' && /^[\w!#$%&'*+.^`|~-]+$/.test(value);
const isWaitStep: Test = (value) => isDuration(value) || isFunction(value);
const isStatus: Test = (value) =>
  typeof value === 'number' ? /^[1-9]\d\d$/.test(String(value)) : oneOf('4xx', '5xx')(value);
const isErrorStatus: Test = (value) =>
  typeof value === 'number' && /^[45]\d\d$/.test(String(value));

const isKeyOptions: Test = (value) =>
  isRecord(value) &&
  Object.entries(value).every(
    ([name, option]) =>
      option === undefined ||
      (name === 'header' ? isToken(option) : name === 'generate' && isFunction(option)),
  );

const PLUGIN_HOOKS = ['admit', 'wrap', 'veto', 'onCall', ...OBSERVERS];
// A built-in protection may have only an internal hook.
const isPlugin: Test = (value) =>
  isRecord(value) && (!!value.protection || PLUGIN_HOOKS.some((hook) => hasMethod(value, hook)));

const FUNCTIONS: Rule = [
  (value) => isFunction(value) || listOf(isFunction)(value),
  'a function or a list of functions',
];

/** What each policy option accepts. */
export const POLICY_RULES = {
  retries: COUNT,
  statusForcelist: [listOf(isStatus), "a list of status codes, '4xx' or '5xx'"],
  allowedMethods: [
    (value) => value === 'all' || listOf(isToken)(value),
    "a list of methods or 'all'",
  ],
  errorKinds: [
    listOf(oneOf('connect', 'network', 'timeout', 'other')),
    "a list of 'connect', 'network', 'timeout' or 'other'",
  ],
  wait: [
    (value) => isWaitStep(value) || (listOf(isWaitStep)(value) && (value as unknown[]).length > 0),
    'a finite number of ms, 0 or more, a function, or a list of those',
  ],
  respectRetryAfter: [(value) => isBoolean(value) || isFunction(value), 'a boolean or a function'],
  maxRetryAfter: LIMIT,
  deadline: TIME_LIMIT,
  attemptTimeout: TIME_LIMIT,
  interceptors: [oneOf('rerun', 'once'), "'rerun' or 'once'"],
  body: FUNCTION,
  idempotencyKey: [
    (value) => isBoolean(value) || isKeyOptions(value),
    'a boolean or { header: a header name, generate: a function }',
  ],
  retryUnsent: [isBoolean, 'a boolean'],
  retryRefused: [listOf(isErrorStatus), 'a list of status codes from 400 to 599'],
  retryIf: FUNCTION,
  retryIfResult: FUNCTION,
  stopIf: FUNCTION,
  beforeRetry: FUNCTION,
  beforeSend: FUNCTIONS,
  onAttempt: FUNCTIONS,
  onRetry: FUNCTIONS,
  onSuccess: FUNCTIONS,
  onGiveUp: FUNCTIONS,
  fallback: FUNCTION,
  clock: withMethods(['now', 'sleep', 'random'], 'an object with now, sleep and random'),
  plugins: [listOf(isPlugin), 'a list of plugins, such as [retryBudget()]'],
  withoutPlugins: [listOf(oneOf(...PROTECTIONS)), `a list with any of ${PROTECTIONS.join(', ')}`],
} satisfies Rules;
