import { check, checkOptions } from '../../core/check.js';
import type { Permit } from '../../core/plugin.js';
import type { Clock } from '../../core/types.js';
import { defineLimit, type QueueingPlugin } from '../queue/define-limit.js';
import { Resource, type QueueBounds } from '../queue/resource.js';
import { nextSlotOrder } from '../shared/admit-order.js';
import { AT_LEAST_ONE, QUEUE_RULES, type QueueOptions } from '../shared/options.js';

interface ConcurrencyOptions extends QueueOptions {
  /** The most attempts in flight under one key. */
  max: number;
}

class Slots extends Resource {
  private taken = 0;

  constructor(
    clock: Clock,
    bounds: QueueBounds,
    private readonly max: number,
  ) {
    super(clock, bounds);
  }

  room(): number {
    return this.max - this.taken;
  }

  take(): Permit {
    this.taken += 1;
    return { release: () => void (this.taken -= 1) };
  }

  protected isUnused(): boolean {
    return this.taken === 0;
  }
}

/** Keeps at most `max` attempts in flight, per origin by default. A waiting retry holds no slot. */
export function concurrencyLimit(options: ConcurrencyOptions): QueueingPlugin {
  checkOptions('concurrencyLimit', options, { ...QUEUE_RULES, max: AT_LEAST_ONE });
  const { max, key, ...bounds } = options;
  check('concurrencyLimit.max', max, AT_LEAST_ONE);
  return defineLimit({
    protection: 'concurrencyLimit',
    admitOrder: nextSlotOrder(),
    key,
    create: (clock) => new Slots(clock, bounds, max),
  }).plugin;
}
