// The seconds from the end of a stall until a fleet is served well again, or null if it never is.
import { startFleet } from './fleet-world.js';

/** A second is good if this share of the calls that began in it succeeded promptly. */
const GOOD_SHARE = 0.95;
const GOOD_SECONDS_IN_A_ROW = 10;

export default async function recovery(scenario, runUntil) {
  const { stall, horizon, promptWithin } = scenario;
  const { calls, backlog } = startFleet(scenario);
  const isPrompt = ({ succeeded, took }) => succeeded && took <= promptWithin;
  const lastChance = stall.to + horizon;

  let goodSince = stall.to;
  for (let from = stall.to; goodSince <= lastChance; from += 1000) {
    const to = from + 1000;
    await runUntil(() => performance.now() > to + promptWithin);
    const begun = calls.filter(({ began }) => began >= from && began < to);
    if (begun.filter(isPrompt).length < GOOD_SHARE * begun.length) goodSince = to;
    if (to - goodSince === GOOD_SECONDS_IN_A_ROW * 1000) return (goodSince - stall.to) / 1000;
    // Even if no more requests came, a queue this long would not be worked off in time.
    if (goodSince + backlog() - promptWithin > lastChance) break;
  }
  return null;
}
