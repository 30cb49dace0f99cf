import { setImmediate as nextTurn } from 'node:timers/promises';
import FakeTimers from '@sinonjs/fake-timers';
import { seededRandom } from './random.js';

const REPLACED = ['setTimeout', 'clearTimeout', 'Date', 'performance'];

/**
 * Runs `use(runUntil)` with fake timers that start at 0, and a seeded `Math.random` for the jitter.
 * Time passes only in `runUntil(isDone)`, which jumps from each timer to the next.
 */
export async function onVirtualTime(seed, use) {
  const clock = FakeTimers.install({ toFake: REPLACED });
  const realRandom = Math.random;
  Math.random = seededRandom(seed, 'jitter');

  // The clock's own async methods wait for a real timer at each step, which is much slower.
  async function runUntil(isDone) {
    await nextTurn();
    while (!isDone()) {
      if (clock.countTimers() === 0) throw new Error('The simulation waits, but no timer is set.');
      clock.next();
      await nextTurn();
    }
  }

  try {
    return await use(runUntil);
  } finally {
    Math.random = realRandom;
    clock.uninstall();
  }
}
