// The `admitOrder` of the built-in plugins. The breaker is first, so that it refuses before any
// queue. The rest matters only where a user's plugin comes between two limits: a pause comes before
// a slot, and pacing is last, so that no later wait bunches up what has been paced.
// An attempt that waits for the network holds nothing that others need.
export const BEFORE_ALL = -3;
export const REFUSING = -2;
export const PAUSING = -1;
export const PACING = 3;

let slotLimitsMade = 0;

/**
 * The order of a new `concurrencyLimit`, from 1 to 2. No two are the same, because calls that took
 * two limits' slots in opposite orders would deadlock.
 */
export const nextSlotOrder = (): number => 2 - 1 / ++slotLimitsMade;
