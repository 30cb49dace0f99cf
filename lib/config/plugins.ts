// The `plugins` option in data. It adds plugins, and switches off those of the layers below.
import type { RetryPlugin } from '../axios/types.js';
import { describe, invalid } from '../core/check.js';
import { PROTECTIONS, type ProtectionName } from '../core/types.js';
import { isFunction, isRecord, type Fields } from '../core/values.js';
import { printable } from '../labels/printable.js';
import { adaptiveRateLimit } from '../plugins/limits/adaptive-rate-limit.js';
import { circuitBreaker } from '../plugins/breaker/circuit-breaker.js';
import { concurrencyLimit } from '../plugins/limits/concurrency-limit.js';
import { hedge } from '../plugins/hedge/index.js';
import { logRetries } from '../plugins/log-retries/index.js';
import { rateLimit } from '../plugins/limits/rate-limit.js';
import { retryBudget } from '../plugins/retry-budget.js';
import { sharedCooldown } from '../plugins/limits/shared-cooldown.js';
import { waitForOnline } from '../plugins/wait-for-online.js';
import { period, timeLimit } from './durations.js';
import { build, fromDescription, type Factories } from './factories.js';
import { findKey, findName, listOf, number, switchOf, warn, type Reader } from './readers.js';

/** What one part of the `plugins` option asks for. */
export interface PluginLayer {
  plugins?: RetryPlugin[];
  withoutPlugins?: ProtectionName[];
}

/** From here on, a budget's `ratio` is more likely a percentage than retries for each call. */
const UNLIKELY_RATIO = 5;

const key: Reader = (value, path) => {
  // An object written in code may hold a function.
  if (isFunction(value)) return value;
  if (typeof value !== 'string') throw invalid(path, 'text', value);
  if (findName(value, ['origin', 'host', 'hostname', 'baseURL', 'url', 'path'])) {
    warn(
      path,
      `makes all calls share the one name ${describe(value)}; leave it out for a key per origin`,
    );
  }
  return value.trim();
};

const ratio: Reader = (value, path) => {
  const read = number(value, path);
  if (typeof read === 'number' && read >= UNLIKELY_RATIO) {
    warn(path, `allows ${read} retries for each call; for ${read}%, write ${read / 100}`);
  }
  return read;
};

const QUEUE = { key, maxQueue: number };
const PACING = { ...QUEUE, maxWait: timeLimit };

const PLUGINS: Factories = {
  retryBudget: { create: retryBudget, options: { key, ratio, reserve: number, window: period } },
  circuitBreaker: {
    create: circuitBreaker,
    options: {
      key,
      failureRatio: number,
      minimumAttempts: number,
      window: period,
      consecutiveFailures: number,
      openFor: period,
      probes: number,
    },
  },
  rateLimit: {
    create: rateLimit,
    options: { ...PACING, perSecond: number, burst: number, limit: number, window: period },
  },
  adaptiveRateLimit: { create: adaptiveRateLimit, options: { ...PACING, minPerSecond: number } },
  concurrencyLimit: { create: concurrencyLimit, options: { ...QUEUE, max: number } },
  sharedCooldown: { create: sharedCooldown, options: QUEUE },
  waitForOnline: { create: waitForOnline, options: { maxWait: timeLimit } },
  hedge: { create: hedge, options: { key, delay: period, ratio: number } },
  logRetries: { create: () => logRetries(), options: {} },
};

/** Some of these can only be made in code, yet data may switch them off. */
const NAMES = [...new Set([...Object.keys(PLUGINS), ...PROTECTIONS])];

const adding = (plugin: unknown): PluginLayer => ({ plugins: [plugin as RetryPlugin] });

function switchedOff(name: string, path: string): PluginLayer {
  if (!findName(name, NAMES)) warn(path, `switches nothing off; expected ${NAMES.join(', ')}`);
  const protection = findName(name, PROTECTIONS);
  return { withoutPlugins: protection ? [protection] : [] };
}

/** A map from a plugin's name to its options or a switch. A name without a value is on. */
const fromMap = (map: Fields, path: string): PluginLayer[] =>
  Object.entries(map).map(([name, value]) => {
    const place = `${path}.${printable(name)}`;
    const isOn = switchOf(value ?? true);
    if (isOn === false) return switchedOff(name, place);
    if (!isOn && !isRecord(value)) throw invalid(place, 'true, false or its options', value);
    return adding(build(PLUGINS, name, `a key of ${path}`, isOn ? {} : value, place));
  });

/** An item of a list: a name, an object with a `type`, or a map such as `circuitBreaker: off`. */
function fromItem(item: unknown, path: string): PluginLayer[] {
  const isMap =
    isRecord(item) && !findKey(item, 'type') && NAMES.some((name) => findKey(item, name));
  return isMap ? fromMap(item, path) : [adding(fromDescription(PLUGINS, item, path))];
}

/** Reads the `plugins` option into the two options that it stands for. */
export function plugins(value: unknown, path: string): PluginLayer {
  if (findName(value, ['none']) ?? switchOf(value) === false) {
    return { plugins: [], withoutPlugins: [...PROTECTIONS] };
  }
  const parts = isRecord(value) ? fromMap(value, path) : listOf(fromItem)(value, path).flat();
  const withoutPlugins = parts.flatMap((part) => part.withoutPlugins ?? []);
  return {
    plugins: parts.flatMap((part) => part.plugins ?? []),
    ...(withoutPlugins.length > 0 && { withoutPlugins }),
  };
}
