import type { PluginContext, RetryPlugin } from '../axios/types.js';
import { check, withMethods } from '../core/check.js';
import { failureLabel } from '../labels/failure.js';
import { targetOf } from '../labels/target.js';

const LONGEST_SUBJECT = 200;

/**
 * Writes one `logger.warn` line for each retry, and one for each call that gives up after a
 * retryable failure. A line holds no query, credentials, headers or bodies. Default: `console`.
 */
export function logRetries(logger: { warn(line: string): unknown } = console): RetryPlugin {
  check('logRetries.logger', logger, withMethods(['warn'], 'an object with warn'));
  return {
    onRetry: (context) =>
      logger.warn(`${describeFailure(context)}; retrying in ${Math.round(context.delay)} ms`),
    onGiveUp(context) {
      const { reason, refused } = context;
      // A refusal is no failure of the server's, and an open circuit makes one for every call.
      if (reason === 'not-retryable' || reason === 'canceled' || refused) return undefined;
      return logger.warn(`${describeFailure(context)}; giving up (${reason})`);
    },
  };
}

function describeFailure(context: PluginContext): string {
  const { config, attempt } = context;
  const { origin, path } = targetOf(config);
  // Some servers keep a session id in the path, after a semicolon.
  const address = origin + path.replace(/;.*/, '');
  const subject = config ? `${String(config.method).toUpperCase()} ${address}` : 'Call';
  const printable = subject.replace(/[^ -~]/g, '?').slice(0, LONGEST_SUBJECT);
  return `${printable} failed on attempt ${attempt} (${failureLabel(context)})`;
}
