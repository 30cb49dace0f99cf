import { observe } from '../core/observe.js';
import { race } from '../core/race.js';

/** The timeout runs as several short timers, so that a blocked event loop uses up only one. */
const TIMEOUT_SLICES = 4;
/** The share of the timeout that a store gets while it has not answered since it last timed out. */
const SHORT_TIMEOUT = 0.1;
/** One key that times out may be on a dead shard. This many mean that the whole store is down. */
const KEYS_THAT_MEAN_DOWN = 2;

/** What all keys know about one store: whether it answers, and whether its outage was reported. */
export class StoreHealth {
  private readonly timedOutKeys = new Set<string>();
  private isReported = false;

  constructor(
    private readonly timeout: number,
    private readonly report: (error: unknown) => unknown,
  ) {}

  /** Limits the wait for an answer: a Redis client without a server queues commands in silence. */
  async withTimeout<T>(key: string, answer: Promise<T>): Promise<T> {
    const { timedOutKeys } = this;
    const isStoreDown = () => timedOutKeys.size >= KEYS_THAT_MEAN_DOWN;
    // An answer that comes too late still shows that the store is back.
    const arrival = answer.then((value) => {
      timedOutKeys.clear();
      return { value };
    });
    for (let slice = 0; slice < TIMEOUT_SLICES; slice++) {
      const share = timedOutKeys.has(key) || isStoreDown() ? SHORT_TIMEOUT : 1;
      const arrived = await race(arrival, (this.timeout * share) / TIMEOUT_SLICES, () => undefined);
      if (arrived) return arrived.value;
    }
    if (!isStoreDown()) timedOutKeys.add(key);
    throw new Error(`no answer from the store within ${this.timeout} ms`);
  }

  /** A key has begun to fail. Keys that fail with no success in between are one outage. */
  failed(error: unknown): void {
    if (!this.isReported) observe('report', () => this.report(error));
    this.isReported = true;
  }

  succeeded(): void {
    this.isReported = false;
  }
}
