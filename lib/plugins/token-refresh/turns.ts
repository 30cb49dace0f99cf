// Calls that cannot be told apart take turns. They may be one user's, whose rotating token two
// refreshes at once would spend twice. They may also be many users', so none gets another's result.
import type { Refresh, RefreshResult, StartRefresh } from './refresh.js';

/** What the turns need to know of a call. */
export interface TurnTaker {
  /** `Turns.ended` when the call began. */
  turnsAtStart: number;
  /** Whether it has been sent again after another call's refresh. */
  wasResent?: boolean;
}

interface TurnSteps {
  /** Waits for a refresh for as long as the call may. */
  wait: (result: Promise<RefreshResult>) => Promise<RefreshResult>;
  start: StartRefresh;
  /** Called if the call has waited for others, and still needs a refresh of its own. */
  onWaitedInVain: () => void;
}

export class Turns {
  /** How many refreshes have ended. */
  ended = 0;
  /** What `ended` was after the latest success, and after the latest outage. */
  private lastSuccess = 0;
  private lastOutage = 0;
  private running?: Refresh;

  /**
   * The result of the call's own refresh, or an outage without a cause. `'resend'` says that another
   * call's refresh has succeeded, so the app's own interceptor or cookie may serve this one too.
   */
  async take(taker: TurnTaker, steps: TurnSteps): Promise<RefreshResult | 'resend'> {
    const { turnsAtStart } = taker;
    for (;;) {
      if (this.lastSuccess > turnsAtStart && !taker.wasResent) {
        taker.wasResent = true;
        return 'resend';
      }
      if (!this.running) break;
      if ((await steps.wait(this.running.result)).kind === 'outage') return { kind: 'outage' };
    }
    if (this.ended > turnsAtStart) {
      if (this.lastOutage === this.ended) return { kind: 'outage' };
      steps.onWaitedInVain();
    }
    this.running = steps.start((result) => {
      this.running = undefined;
      if (!result) return;
      this.ended += 1;
      if (result.kind === 'renewed') this.lastSuccess = this.ended;
      if (result.kind === 'outage') this.lastOutage = this.ended;
    });
    return steps.wait(this.running.resultForStarter);
  }
}
