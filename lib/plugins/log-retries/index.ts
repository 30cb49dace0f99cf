import type { PluginContext, RetryPlugin } from '../../axios/types.js';
import { check, withMethods } from '../../core/check.js';
import { ON_CIRCUIT, type CircuitObserver } from '../../core/circuit-events.js';
import type { WithReason } from '../../core/types.js';
import { hasMethod } from '../../core/values.js';
import { circuitEntry, giveUpEntry, retryEntry, type Entry } from './entries.js';

interface Logger {
  warn(line: string): unknown;
}

/**
 * Writes one `logger.warn` line for each retry, one for each call that gives up on a server in
 * trouble, and two for each outage of a circuit. A logger that has `child`, such as pino or winston,
 * also gets the facts as fields. Neither holds a query, credentials, headers or a body. Default:
 * `console`.
 */
export function logRetries(logger: Logger = console): RetryPlugin {
  check('logRetries.logger', logger, withMethods(['warn'], 'an object with warn'));
  const write = ({ line, fields }: Entry) => withFields(logger, { retry: fields }).warn(line);
  const plugin: RetryPlugin & CircuitObserver = {
    onRetry: (context, call) => write(retryEntry(context, call)),
    onGiveUp: (context, call) => isWorthALine(context) && write(giveUpEntry(context, call)),
    [ON_CIRCUIT]: (event) => write(circuitEntry(event)),
  };
  return plugin;
}

function isWorthALine({ reason, refused, kind, response }: WithReason<PluginContext>): boolean {
  // A refusal is no failure of the server's, and an open circuit makes one for every call.
  if (reason === 'canceled' || refused) return false;
  if (reason !== 'not-retryable') return true;
  // A 404 is an answer, and the app's own business.
  if (kind === 'status') return (response?.status ?? 0) >= 500;
  return kind === 'connect' || kind === 'network' || kind === 'timeout';
}

/** pino wants fields before the line and winston after it, but both take them through `child`. */
function withFields(logger: Logger, fields: object): Logger {
  try {
    const child = (logger as { child?(fields: object): unknown }).child?.(fields);
    return hasMethod(child, 'warn') ? (child as Logger) : logger;
  } catch {
    // Another logger's `child` may take a name.
    return logger;
  }
}
