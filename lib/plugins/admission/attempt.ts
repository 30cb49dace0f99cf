import type { Permit, PluginCall, Refusal } from '../../core/plugin.js';
import type { HeapItem } from '../support/heap.js';
import type { Line } from './line.js';
import type { Reservations } from './reservations.js';
import type { Resource } from './resource.js';

/** An attempt that asks to be sent, and the resources that it needs. */
export interface Attempt {
  readonly call: PluginCall;
  /** The attempt waits until all of these have room. */
  readonly resources: readonly Resource[];
  /** The resources that it then takes: all of them, except a pause that a later step will take. */
  readonly toTake: readonly Resource[];
  /** Its place in the order of arrival. Lower is older. */
  readonly ticket: number;
}

/** An attempt that could not go at once. */
export interface QueuedAttempt extends Attempt, HeapItem {
  ticket: number;
  /** When it was queued, on `systemClock`. */
  readonly since: number;
  /** The line that it stands in, which is that of its least shared resource. */
  readonly line: Line;
  /**
   * Set if a limit with a `key` function, such as a tenant's, was full when the attempt arrived.
   * The attempt is then part of that line's `backlog`.
   */
  readonly backlogLine: Line | undefined;
  /** Ends the wait. */
  readonly answer: (answer: Permit | Refusal) => void;
  /** Made when one of its resources first frees up, if it needs several. */
  reservations?: Reservations;
}
