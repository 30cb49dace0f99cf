import type { Permit, PluginCall, Refusal } from '../../core/plugin.js';
import type { HeapItem } from './heap.js';
import type { Line } from './line.js';
import type { Reservations } from './reservations.js';
import type { Resource } from './resource.js';

/** An attempt, and the resources that it needs at the same moment. */
export interface Claim {
  readonly call: PluginCall;
  /** It waits until all of these have room. */
  readonly resources: readonly Resource[];
  /** Those of them that it then takes. */
  readonly taken: readonly Resource[];
  /** Its place in the order of arrival. Lower is older. */
  readonly ticket: number;
}

/** An attempt in the queue. */
export interface Waiter extends Claim, HeapItem {
  ticket: number;
  /** When it was queued, on `systemClock`. */
  readonly since: number;
  readonly line: Line;
  /** The line of its key's own limit, if that limit was holding attempts back when it came. */
  readonly backlogOf: Line | undefined;
  readonly answer: (answer: Permit | Refusal) => void;
  /** Made when it first misses a turn. */
  reservations?: Reservations;
}
