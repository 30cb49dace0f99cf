import { exponential } from './random.js';

/**
 * Makes `count` calls at random moments, `perSecond` on average, whatever becomes of earlier ones.
 * Each has a record in `calls`, which `call` also gets: `began`, and later `took` and `succeeded`.
 */
export function startTraffic(random, { perSecond, count = Infinity }, call) {
  const calls = [];
  let ended = 0;
  let dueAt = 0;

  function makeCall() {
    const record = { began: performance.now() };
    const end = (succeeded) => {
      Object.assign(record, { took: performance.now() - record.began, succeeded });
      ended += 1;
    };
    calls.push(record);
    call(record).then(
      () => end(true),
      () => end(false),
    );
    if (calls.length < count) scheduleCall();
  }

  function scheduleCall() {
    dueAt += exponential(random, 1000 / perSecond);
    setTimeout(makeCall, Math.ceil(dueAt - performance.now()));
  }

  scheduleCall();
  return { calls, hasEnded: () => ended === count };
}
