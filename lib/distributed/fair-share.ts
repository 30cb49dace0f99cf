// A process with a backlog would take every point as soon as a window opens, and leave none for a
// quiet one. So a window has eight steps. For each step to come, a process leaves what the others
// asked for in the last window, if that ran out, and at most an eighth of the points.
import type { Counter, Window } from './counter.js';

const STEPS = 8;
/** The longest head start for a process that got little of the last window, in ms. */
const HEAD_START = 20;

/** What other processes asked for in a window, if it ran out. */
const demandIn = (window?: Window) => (window?.isSpent ? window.total - window.asked : 0);

/** The most points to ask for next, and the earliest time to ask. */
export function nextStep(
  { window, previous, length }: Counter,
  points: number,
  now: number,
): { size: number; at: number } {
  const isOver = now >= window.endsAt;
  const perStep = Math.min(demandIn(isOver ? window : previous), points / STEPS);
  if (perStep <= 0 || window.endsAt === Infinity || now >= window.endsAt + length) {
    return { size: Infinity, at: -Infinity };
  }
  const shareBefore = (stepsToCome: number) => Math.ceil(points - stepsToCome * perStep);
  if (isOver) {
    // With more processes than steps, those that went without are first in the next window.
    const size = shareBefore(STEPS - 1);
    const rank = (Math.min(1, window.granted / size) + window.tieBreaker) / 2;
    return { size, at: window.endsAt + HEAD_START * rank };
  }
  // The present step, or else the first one that has a point for this process.
  const step = length / STEPS;
  let toCome = Math.min(STEPS, Math.ceil((window.endsAt - now) / step)) - 1;
  while (toCome > 0 && shareBefore(toCome) <= window.granted) toCome -= 1;
  const size = Math.max(1, shareBefore(toCome) - window.granted);
  return { size, at: window.endsAt - (toCome + 1) * step };
}
