import type { RetryPlugin } from '../axios/types.js';
import { check, checkOptions } from '../core/check.js';
import type { Permit } from '../core/plugin.js';
import { nextSlotOrder } from './support/admit-order.js';
import {
  AT_LEAST_ONE,
  DEFAULT_MAX_QUEUE,
  QUEUE_RULES,
  keyOf,
  type QueueOptions,
} from './support/options.js';
import { Queue } from './support/queue.js';
import { queueFull } from './support/refusals.js';

interface ConcurrencyOptions extends QueueOptions {
  /** The most attempts in flight under one key. */
  max: number;
}

interface Slots {
  taken: number;
  queue: Queue;
}

/** Keeps at most `max` attempts in flight, per origin by default. A waiting retry holds no slot. */
export function concurrencyLimit(options: ConcurrencyOptions): RetryPlugin {
  checkOptions('concurrencyLimit', options, { ...QUEUE_RULES, max: AT_LEAST_ONE });
  const { max, maxQueue = DEFAULT_MAX_QUEUE } = options;
  check('concurrencyLimit.max', max, AT_LEAST_ONE);
  const slotsByKey = new Map<string, Slots>();

  const permitFor = (key: string, slots: Slots): Permit => ({
    release() {
      // The slot goes straight to the next in line, so that no newcomer can overtake.
      if (slots.queue.size > 0) slots.queue.answerFirst(() => permitFor(key, slots));
      else if (--slots.taken === 0) slotsByKey.delete(key);
    },
  });

  return {
    admitOrder: nextSlotOrder(),
    admit(context, call) {
      const key = keyOf(options, context);
      const slots = slotsByKey.get(key) ?? { taken: 0, queue: new Queue() };
      slotsByKey.set(key, slots);
      if (slots.taken < max) {
        slots.taken += 1;
        return permitFor(key, slots);
      }
      return slots.queue.size < maxQueue ? slots.queue.join(call.signal) : queueFull(maxQueue);
    },
  };
}
