interface Sleeper {
  at: number;
  wake?: () => void;
}

// Taken on import, so that fake timers installed later do not stop the clock.
const realSetTimeout = setTimeout;

/** Calls back on a later turn of the event loop. Fake timers leave message channels alone. */
function nextTurn(callback: () => void): void {
  if (typeof MessageChannel === 'undefined') {
    realSetTimeout(callback);
    return;
  }
  const { port1, port2 } = new MessageChannel();
  port1.onmessage = () => {
    port1.close();
    callback();
  };
  port2.postMessage(undefined);
}

/** Virtual time. Each turn of the event loop, it jumps to the earliest sleepers and wakes them. */
export class Schedule {
  now = 0;
  /** Latest first, so that the next to wake is at the end. */
  private readonly sleepers: Sleeper[] = [];
  private isTicking = false;

  /** Returns the function that withdraws the sleeper. */
  add(ms: number, wake: () => void): () => void {
    const sleeper: Sleeper = { at: this.now + ms, wake };
    const place = this.sleepers.findIndex(({ at }) => at <= sleeper.at);
    this.sleepers.splice(place < 0 ? this.sleepers.length : place, 0, sleeper);
    this.keepTicking();
    return () => {
      sleeper.wake = undefined;
    };
  }

  private keepTicking(): void {
    if (this.isTicking || this.sleepers.length === 0) return;
    this.isTicking = true;
    nextTurn(() => {
      this.isTicking = false;
      this.wakeEarliest();
      this.keepTicking();
    });
  }

  private wakeEarliest(): void {
    let hasWoken = false;
    for (let next; (next = this.sleepers[this.sleepers.length - 1]); this.sleepers.pop()) {
      if (hasWoken && next.at > this.now) return;
      if (!next.wake) continue;
      this.now = Math.max(this.now, next.at);
      next.wake();
      hasWoken = true;
    }
  }
}
