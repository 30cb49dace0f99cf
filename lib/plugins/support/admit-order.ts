// Neighbouring limits are taken in one step. Their order matters where another plugin comes between
// them: refuse before queueing, pause before taking a slot, and pace last, so that nothing bunches
// up what has been paced.
export const REFUSING = -2;
export const PAUSING = -1;
export const PACING = 3;

let slotLimitsMade = 0;

/** From 1 to 2, by age: calls that take two limits' slots in opposite orders would deadlock. */
export const nextSlotOrder = (): number => 2 - 1 / ++slotLimitsMade;
