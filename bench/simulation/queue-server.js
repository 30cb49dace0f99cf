import { after } from './network.js';

/**
 * A server of fixed capacity: `workers` behind a first-in, first-out queue that has no limit. It
 * does `capacity` requests a second, but from `trouble.from` to `trouble.to` works at
 * `trouble.speed` times that.
 */
export function queueServer(random, { workers, capacity, trouble }) {
  const { from = 0, to = 0, speed = 1 } = trouble ?? {};
  const meanWork = (1000 * workers) / capacity;
  // Timers count whole ms. These times are exact, so that rounding costs no capacity.
  const busyUntil = Array(workers).fill(0);
  const startTimes = [];
  let started = 0;

  function finishTime(start, work) {
    if (start >= to || start + work <= from) return start + work;
    const slowFrom = Math.max(start, from);
    const workLeft = work - (slowFrom - start);
    const doneInTrouble = (to - slowFrom) * speed;
    return workLeft < doneInTrouble ? slowFrom + workLeft / speed : to + workLeft - doneInTrouble;
  }

  return {
    answer() {
      const now = performance.now();
      const worker = busyUntil.indexOf(Math.min(...busyUntil));
      const start = Math.max(now, busyUntil[worker]);
      startTimes.push(start);
      busyUntil[worker] = finishTime(start, meanWork * (0.5 + random()));
      return after(Math.ceil(busyUntil[worker] - now), 200);
    },

    /** How many ms of work, at full speed, no worker has begun yet. */
    backlog() {
      while (startTimes[started] <= performance.now()) started += 1;
      return (1000 * (startTimes.length - started)) / capacity;
    },
  };
}
