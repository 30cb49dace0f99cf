import type { AttemptEnd, Permit, PluginCall } from '../../core/plugin.js';
import type { Clock } from '../../core/types.js';
import { isTooManyRequests } from '../../core/values.js';
import type { QueueBounds } from '../queue/resource.js';
import { keepPlace } from '../queue/steps.js';
import { isAnswer } from '../shared/answer.js';
import { pacedCalls } from '../shared/paced-calls.js';
import { TokenBucket } from './token-bucket.js';
import { WindowCount } from '../shared/window-count.js';

/** A cut sets the pace to this share of what the server accepted in the last second. */
const CUT_TO = 0.85;
/** The server's limit is taken to be at least this share of the pace: we may just have sent little. */
const LOWEST_ESTIMATE = 0.5;
// Under a backlog the pace grows by a share of itself each second. The share starts small, to stay
// near a limit that was just found, and rises for as long as no 429 comes, to find a raised one.
const GROWTH_AFTER_CUT = 0.05;
const GROWTH_PER_SECOND = 0.15;
/** The first pace is a guess, and far too low for a server that allows only a small burst. */
const FIRST_GROWTH = 0.5;
const FASTEST_GROWTH = 1;
/** Pacing ends after this many ms with no 429 and no backlog. */
const QUIET_TIME = 10_000;
/** A 429 that follows this many accepted attempts is a stray. A real limit soon sends another. */
const ACCEPTED_BEFORE_STRAY = 8;
/** A hold outlasts the named wait by this many ms, so that the refused call is back in time. */
const TIME_TO_RETURN = 100;
/** A named wait of over this many ms points to a quota that comes back whole when the wait ends. */
const LONG_WAIT = 5000;

/** A token bucket that sets its own rate from the server's answers. */
export class AdaptivePace extends TokenBucket {
  private readonly accepted = new WindowCount(1000);
  /** Attempts per second, before any `slowdown`. */
  private pace = Infinity;
  /** Divides the pace while the server accepts nothing, as at the end of a fixed window. */
  private slowdown = 1;
  private growth = FIRST_GROWTH;
  /** How many cuts there have been. An attempt notes it, to tell whether it was sent before the last. */
  private cuts = 0;
  private hasAcceptedSinceCut = false;
  /** Whether it has held an attempt back since it last let one go. */
  private hasHeldAttempt = false;
  /** When there was last a 429 or a backlog, or when the last wait that a 429 named ends. */
  private lastPressure = -Infinity;
  private acceptedInARow = 0;
  /** No attempt goes before this time. */
  private heldUntil = -Infinity;
  private inFlight = 0;

  constructor(
    clock: Clock,
    bounds: QueueBounds,
    private readonly minPerSecond: number,
  ) {
    super(clock, bounds, 1000 / minPerSecond, 1);
  }

  /** Attempts per second, or `Infinity`. */
  get rate(): number {
    return this.isPacing() ? Math.max(this.minPerSecond, this.pace / this.slowdown) : Infinity;
  }

  override room(): number {
    return this.isPacing() ? super.room() : Infinity;
  }

  override take(call: PluginCall): Permit {
    const token = this.isPacing() ? super.take(call) : undefined;
    const { cuts, hasHeldAttempt } = this;
    if (hasHeldAttempt) this.notePressure();
    this.hasHeldAttempt = false;
    this.inFlight += 1;
    return {
      release: (end) => {
        this.inFlight -= 1;
        token?.release?.(end);
        if (isTooManyRequests(end)) {
          pacedCalls().add(call);
          const isStray = this.acceptedInARow >= ACCEPTED_BEFORE_STRAY;
          this.acceptedInARow = 0;
          if (isStray) return;
          this.onThrottled(cuts === this.cuts);
          if (end?.retryAfter) this.onNamedWait(end.retryAfter, call, !!token);
        } else if (isAccepted(end)) this.onAccepted(!!token, hasHeldAttempt && cuts === this.cuts);
      },
    };
  }

  override onQueueChange(): void {
    if (this.queued === 0) return;
    this.hasHeldAttempt = true;
    this.notePressure();
  }

  protected override isUnused(): boolean {
    return this.inFlight === 0 && !this.isPacing() && this.accepted.at(this.clock.now()) === 0;
  }

  private isPacing(): boolean {
    if (this.pace === Infinity) return false;
    const isQuiet = this.queued === 0 && this.clock.now() - this.lastPressure >= QUIET_TIME;
    if (isQuiet) this.pace = Infinity;
    return !isQuiet;
  }

  private notePressure(lastsFor = 0): void {
    this.lastPressure = Math.max(this.lastPressure, this.clock.now() + lastsFor);
  }

  private onThrottled(isSinceLastCut: boolean): void {
    const now = this.clock.now();
    const wasPacing = this.isPacing();
    this.notePressure();
    // This attempt was sent at the old pace, which has been cut already.
    if (wasPacing && !isSinceLastCut) return;
    const accepted = this.accepted.at(now);
    if (!wasPacing) {
      this.setPace(CUT_TO * accepted, 1);
      this.nextToken = now + this.interval;
    } else if (this.hasAcceptedSinceCut) {
      const estimate = Math.min(this.pace, Math.max(accepted, LOWEST_ESTIMATE * this.pace));
      this.setPace(CUT_TO * estimate, 1);
    } else this.setPace(this.pace, this.slowdown * 2);
    this.cuts += 1;
    this.hasAcceptedSinceCut = false;
    this.growth = wasPacing ? GROWTH_AFTER_CUT : FIRST_GROWTH;
  }

  private onNamedWait(wait: number, call: PluginCall, wasPaced: boolean): void {
    if (wait > call.maxRetryAfter) return;
    // If pacing ended meanwhile, all who were told to wait would come back in one burst.
    this.notePressure(wait);
    // Above the slowest pace a cut does the work, and a hold would only waste the server's time.
    const mustHold = wasPaced && this.rate <= this.minPerSecond;
    if (mustHold) {
      this.heldUntil = Math.max(this.heldUntil, this.clock.now() + wait + TIME_TO_RETURN);
      this.nextToken = Math.max(this.nextToken, this.heldUntil);
    }
    // From the back of the queue, the call might each time come just too late for the new room.
    if (mustHold || wait > LONG_WAIT) keepPlace(call);
  }

  private onAccepted(wasPaced: boolean, wasBacklog: boolean): void {
    const now = this.clock.now();
    this.accepted.add(now);
    this.acceptedInARow += 1;
    if (!this.isPacing()) return;
    let { pace } = this;
    // A server refuses faster than it serves, so the first cut can come before most successes.
    if (!wasPaced) pace = Math.max(pace, CUT_TO * this.accepted.at(now));
    else this.hasAcceptedSinceCut = true;
    if (wasBacklog) {
      // There are `pace` successes in a second, so these steps add up to the shares above.
      this.growth = Math.min(FASTEST_GROWTH, this.growth + GROWTH_PER_SECOND / pace);
      pace += this.growth;
    }
    this.setPace(pace, 1);
  }

  private setPace(pace: number, slowdown: number): void {
    this.pace = Math.max(this.minPerSecond, pace);
    this.slowdown = slowdown;
    const interval = 1000 / this.rate;
    // The wait that is under way follows the new pace too.
    this.nextToken = Math.max(this.heldUntil, this.nextToken + interval - this.interval);
    this.interval = interval;
  }
}

/** Whether the server took the request on. A 404 used up its limit as a 200 would. */
const isAccepted = (end: AttemptEnd | undefined) => !!end && !end.transient && isAnswer(end);
