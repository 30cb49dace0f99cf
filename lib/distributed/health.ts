import { observe } from '../core/observe.js';
import { race } from '../core/race.js';

/** The wait is cut up, so that one long turn of our own event loop is not taken for a dead store. */
const TIMEOUT_SLICES = 4;
/** The share of the timeout that a store gets while it has not answered since it last timed out. */
const SHORT_TIMEOUT = 0.1;
/** One silent key may be on a dead shard. This many mean that the whole store is silent. */
const KEYS_OF_A_SILENT_STORE = 2;

/** What all keys know about one store: whether it answers, and whether its outage was reported. */
export class StoreHealth {
  private readonly silentKeys = new Set<string>();
  private isReported = false;

  constructor(
    private readonly timeout: number,
    private readonly report: (error: unknown) => unknown,
  ) {}

  /** Limits the wait for an answer: a Redis client without a server queues commands in silence. */
  async inTime<T>(key: string, answer: Promise<T>): Promise<T> {
    const { silentKeys } = this;
    const isStoreSilent = () => silentKeys.size >= KEYS_OF_A_SILENT_STORE;
    // An answer that comes too late still shows that the store is back.
    const arrival = answer.then((value) => {
      silentKeys.clear();
      return { value };
    });
    for (let slice = 0; slice < TIMEOUT_SLICES; slice++) {
      const share = silentKeys.has(key) || isStoreSilent() ? SHORT_TIMEOUT : 1;
      const arrived = await race(arrival, (this.timeout * share) / TIMEOUT_SLICES, () => undefined);
      if (arrived) return arrived.value;
    }
    if (!isStoreSilent()) silentKeys.add(key);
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
