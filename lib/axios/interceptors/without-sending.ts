import { GRACE, type CallController } from '../../core/call-controller.js';
import { race } from '../../core/race.js';
import { fulfilledWith, type Settled } from '../../core/settled.js';
import { isObject } from '../../core/values.js';
import type { RequestConfig } from '../types.js';
import { runInterceptors, type Interceptor } from './run.js';

/**
 * Runs the request interceptors although nothing will be sent, and returns the config they made.
 * A fallback or a cancelled wait is about to pass through response interceptors, and some of those
 * are one half of a pair: a spinner must be started if it is to be stopped.
 */
export async function runWithoutSending(
  interceptors: Interceptor[],
  { config, lastSent }: Record<'config' | 'lastSent', RequestConfig>,
  controller: CallController,
  isFallback: boolean,
): Promise<RequestConfig> {
  // A fallback can wait for as long as the call may last. A call that was aborted cannot.
  let timeLeft = isFallback ? controller.timeForFallback : GRACE;
  const sources = isFallback ? controller.sources : [];

  const skip = (input: Settled) => {
    timeLeft = 0;
    // A response interceptor may read a field, such as a start time, that the skipped one sets.
    if (!input.rejected && isObject(input.value)) {
      for (const [key, value] of Object.entries(lastSent)) input.value[key] ??= value;
    }
    return input;
  };
  const { rejected, value } = await runInterceptors(
    interceptors,
    fulfilledWith(config),
    (pending, input) => race(pending, timeLeft, () => skip(input), sources),
  );
  return !rejected && isObject(value) ? (value as unknown as RequestConfig) : config;
}
