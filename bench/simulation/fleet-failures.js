// The share of a fleet's calls that fail.
import { startFleet } from './fleet-world.js';

export default async function failures(scenario, runUntil) {
  const { calls, hasEnded } = startFleet(scenario);
  await runUntil(hasEnded);
  return calls.filter(({ succeeded }) => !succeeded).length / calls.length;
}
