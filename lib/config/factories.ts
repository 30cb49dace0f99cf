// Waits and plugins in data: a name, or an object with a `type` and that factory's options.
import { PREFIX, invalid } from '../core/check.js';
import { isRecord, type Fields } from '../core/values.js';
import { exponential, fibonacci, fixed, linear, uniform } from '../core/waits.js';
import { circuitBreaker } from '../plugins/circuit-breaker.js';
import { concurrencyLimit } from '../plugins/concurrency-limit.js';
import { logRetries } from '../plugins/log-retries.js';
import { rateLimit } from '../plugins/rate-limit.js';
import { retryBudget } from '../plugins/retry-budget.js';
import { sharedCooldown } from '../plugins/shared-cooldown.js';
import {
  duration,
  findName,
  listOf,
  number,
  readFields,
  text,
  word,
  type Reader,
  type Readers,
} from './readers.js';

/** `create` checks its own options, so it can be handed whatever was read. */
type Factories = Record<string, readonly [create: (options: never) => unknown, options: Readers]>;

const jitter: Reader = (value, path) =>
  (Array.isArray(value) ? listOf(duration) : word)(value, path);
const GROWTH = { initial: duration, max: duration, jitter };
const QUEUE = { key: text, maxQueue: number };

export const WAITS: Factories = {
  exponential: [exponential, { ...GROWTH, factor: number }],
  linear: [linear, { ...GROWTH, step: duration }],
  fibonacci: [fibonacci, GROWTH],
  fixed: [
    ({ delay, ...rest }: { delay: number }) => fixed(delay, rest),
    { delay: duration, jitter },
  ],
  uniform: [
    ({ min, max }: { min: number; max: number }) => uniform(min, max),
    { min: duration, max: duration },
  ],
};

export const PLUGINS: Factories = {
  retryBudget: [retryBudget, { key: text, ratio: number, reserve: number, window: duration }],
  circuitBreaker: [
    circuitBreaker,
    {
      key: text,
      failureRatio: number,
      minimumAttempts: number,
      window: duration,
      consecutiveFailures: number,
      openFor: duration,
      probes: number,
    },
  ],
  rateLimit: [rateLimit, { ...QUEUE, perSecond: number, burst: number, maxWait: duration }],
  concurrencyLimit: [concurrencyLimit, { ...QUEUE, max: number }],
  sharedCooldown: [sharedCooldown, QUEUE],
  logRetries: [() => logRetries(), {}],
};

/** Builds what `value` names, by itself or in its `type`. */
export function fromDescription(factories: Factories, value: unknown, path: string): unknown {
  if (!isRecord(value)) return build(factories, value, path, {}, path);
  const typeKey = Object.keys(value).find((key) => findName(key, ['type'])) ?? 'type';
  const { [typeKey]: type, ...options } = value;
  return build(factories, type, `${path}.type`, options, path);
}

export function build(
  factories: Factories,
  type: unknown,
  typePath: string,
  data: unknown,
  path: string,
): unknown {
  const names = Object.keys(factories);
  const name = findName(type, names) ?? '';
  const [create, readers] = factories[name] ?? [];
  if (!create || !readers) throw invalid(typePath, `one of ${names.join(', ')}`, type);
  const options: Fields = readFields(data, path, readers);
  try {
    return create(options as never);
  } catch (error) {
    // The factory calls its options by its own name; here they have a place in the data.
    const message = (error as Error).message.replace(
      `${PREFIX} ${name}`,
      () => `${PREFIX} ${path}`,
    );
    throw new TypeError(message, { cause: error });
  }
}
