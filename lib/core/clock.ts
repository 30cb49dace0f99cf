import type { Clock } from './types.js';

/** `setTimeout` fires at once for anything longer. */
export const LONGEST_TIMEOUT = 2 ** 31 - 1;

/** A real timer of any length. Returns the function that stops it. */
export function startTimer(ms: number, fire: () => void): () => void {
  let timer: ReturnType<typeof setTimeout>;
  const arm = (left: number) => {
    timer =
      left > LONGEST_TIMEOUT
        ? setTimeout(arm, LONGEST_TIMEOUT, left - LONGEST_TIMEOUT)
        : setTimeout(fire, Math.max(0, Math.ceil(left)));
  };
  arm(ms);
  return () => {
    clearTimeout(timer);
  };
}

/** A promise that `schedule` resolves, unless `signal` aborts first and has it unscheduled. */
export function abortable<T>(
  signal: AbortSignal | undefined,
  schedule: (resolve: (value: T | PromiseLike<T>) => void) => () => void,
): Promise<T> {
  return new Promise((resolve, reject) => {
    if (signal?.aborted) throw signal.reason;
    const abort = () => {
      unschedule();
      reject(signal?.reason);
    };
    const unschedule = schedule((value) => {
      signal?.removeEventListener('abort', abort);
      resolve(value);
    });
    signal?.addEventListener('abort', abort, { once: true });
  });
}

const now = () => (typeof performance === 'undefined' ? Date.now() : performance.now());

/** Timers count in whole ms and may fire this much early, which would be before a `Retry-After`. */
const TIMER_ERROR = 2;

/** A real timer that never fires early. Returns the function that stops it. */
export function sleepFully(ms: number, wake: () => void): () => void {
  const end = now() + ms;
  const check = () => {
    const left = end - now();
    // Any more than that is left only under fake timers that leave `performance` real.
    if (left > 0 && left <= TIMER_ERROR && ms > TIMER_ERROR) stop = startTimer(left, check);
    else wake();
  };
  let stop = startTimer(ms, check);
  return () => stop();
}

// Globals are looked up on each use, so that fake timers installed later still apply.
export const systemClock: Clock = {
  now,
  sleep: (ms, signal) => abortable(signal, (wake) => sleepFully(ms, wake)),
  random: () => Math.random(),
};
