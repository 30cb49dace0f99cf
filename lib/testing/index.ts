import { FUNCTION, DURATION, check, checkOptions } from '../core/check.js';
import { abortable } from '../core/clock.js';
import type { Clock } from '../core/types.js';
import { Schedule } from './schedule.js';

/** A clock on which waiting takes no real time. */
export interface VirtualClock extends Clock {
  /** Every wait that was begun, in order, in ms. */
  readonly sleeps: number[];
  /** Moves time on by `ms`, for instance past a breaker's `openFor`. */
  advance(ms: number): void;
}

/**
 * A clock for tests. It starts at 0 and jumps to the end of each wait, the earliest first, so
 * waits that overlap share their time. `random` defaults to a constant 0.5.
 */
export function virtualClock(options: { random?: () => number } = {}): VirtualClock {
  checkOptions('virtualClock', options, { random: FUNCTION });
  const sleeps: number[] = [];
  const schedule = new Schedule();
  return {
    sleeps,
    now: () => schedule.now,
    random: options.random ?? (() => 0.5),
    sleep: (ms, signal) =>
      abortable(signal, (wake) => {
        sleeps.push(ms);
        return schedule.add(ms, wake);
      }),
    advance(ms) {
      check('advance.ms', ms, DURATION);
      schedule.now += ms;
    },
  };
}
