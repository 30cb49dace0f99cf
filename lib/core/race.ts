import { isCanceled, onCancel, type CancelSource } from './cancellation.js';
import { startTimer } from './clock.js';

/**
 * Settles as `work` does, unless `ms` real milliseconds pass or a source is cancelled first: then
 * as `cut` does. Either way it leaves no timer and no listener.
 */
export function race<T>(
  work: PromiseLike<T>,
  ms: number,
  cut: () => T,
  sources: readonly CancelSource[] = [],
): Promise<T> {
  if (ms === Infinity && sources.length === 0) return Promise.resolve(work);
  return new Promise((resolve, reject) => {
    let stops: (() => void)[] = [];
    const stopWatching = () => {
      for (const stop of stops) stop();
    };
    const interrupt = () => {
      stopWatching();
      try {
        resolve(cut());
      } catch (error) {
        reject(error);
      }
    };
    work.then(
      (value) => {
        stopWatching();
        resolve(value);
      },
      (error: unknown) => {
        stopWatching();
        reject(error);
      },
    );
    if (sources.some(isCanceled)) return interrupt();
    stops = sources.map((source) => onCancel(source, interrupt));
    if (ms < Infinity) stops.push(startTimer(ms, interrupt));
  });
}
