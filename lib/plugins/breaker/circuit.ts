import type { PluginContext } from '../../axios/types.js';
import type { AttemptEnd, Permit, Refusal } from '../../core/plugin.js';
import type { Clock } from '../../core/types.js';
import { isTooManyRequests } from '../../core/values.js';
import { originOf } from '../../labels/target.js';
import { isAnswer } from '../shared/answer.js';
import { Hangs, type NoteEnd } from '../shared/hangs.js';
import { circuitOpen } from '../shared/refusals.js';
import { OutageReports } from './outage-reports.js';
import { UnansweredTime } from './unanswered-time.js';
import { WindowCount } from '../shared/window-count.js';

/** `closed` lets attempts through, `open` refuses them, and `half-open` lets probes through. */
export type CircuitState = 'closed' | 'open' | 'half-open';

export interface CircuitSettings {
  failureRatio: number;
  minimumAttempts: number;
  window: number;
  consecutiveFailures: number;
  /** How many calls that hang in turn open the circuit. */
  hangsInTurn: number;
  openFor: number;
  probes: number;
}

/** A permit that must also be told when its attempt is sent, which may be long after it is given. */
export interface CircuitPermit extends Permit {
  onSent(): void;
}

/** An attempt that the circuit has let through. */
interface Admitted {
  isRetry: boolean;
  /** The phase in which its result counts. */
  phase: Phase;
  /** When it was admitted or, if it was then held back, when it left the last queue. */
  since: number;
  progress: 'admitted' | 'sent' | 'released';
  noteEnd?: NoteEnd;
}

/** What an attempt's end says of the server. */
interface Verdict {
  failed: boolean;
  hang: ReturnType<NoteEnd>;
}

interface Closed {
  state: 'closed';
  attempts: WindowCount;
  successes: WindowCount;
  /** Failed retries are left out, or one broken route would outweigh several healthy ones. */
  firstFailures: WindowCount;
  streak: number;
  hangs: Hangs;
  /** The first hang since the last success, and those of first attempts that were sent after it. */
  hangsInTurn: number;
}

interface HalfOpen {
  state: 'half-open';
  probes: Set<Admitted>;
  passed: number;
}

type Phase = Closed | HalfOpen | { state: 'open'; until: number };

/** A circuit with failures is kept this long, so that a server that is seldom called can trip it. */
const WINDOWS_TROUBLE_IS_REMEMBERED = 30;

/** The breaker's state machine for one key. */
export class Circuit {
  readonly reports: OutageReports;
  private phase: Phase;
  private readonly unanswered = new UnansweredTime();
  private permitsOut = 0;
  private lastUse: number;

  constructor(
    private readonly clock: Clock,
    private readonly settings: CircuitSettings,
    private readonly onChange: (from: CircuitState, to: CircuitState) => void,
  ) {
    this.reports = new OutageReports(clock);
    this.phase = this.closedPhase();
    this.lastUse = clock.now();
  }

  get state(): CircuitState {
    return this.current().state;
  }

  isOpenAfter(ms: number): boolean {
    return this.phase.state === 'open' && this.clock.now() + ms < this.phase.until;
  }

  admit({ attempt: number, elapsed, config }: PluginContext): CircuitPermit | Refusal {
    const now = (this.lastUse = this.clock.now());
    const phase = this.current();
    if (phase.state === 'open') return circuitOpen(originOf(config), phase.until - now);
    const attempt: Admitted = { isRetry: number > 1, phase, since: now, progress: 'admitted' };
    if (phase.state === 'half-open') {
      if (!this.makeRoomForProbe(phase, now)) return circuitOpen(originOf(config));
      phase.probes.add(attempt);
    }
    this.permitsOut += 1;
    return {
      isStale: () => !this.confirm(attempt),
      onSent: () => {
        if (attempt.progress !== 'admitted') return;
        attempt.progress = 'sent';
        this.confirm(attempt);
        const sentAt = this.clock.now();
        this.unanswered.attemptSent(sentAt);
        if (attempt.phase.state === 'closed')
          attempt.noteEnd = attempt.phase.hangs.attemptSent(sentAt);
      },
      release: (end) => this.release(attempt, end, now - elapsed),
    };
  }

  close(): void {
    this.unanswered.restart(this.clock.now());
    this.reports.closed();
    this.enter(this.closedPhase());
  }

  isIdle(): boolean {
    const { phase, settings } = this;
    const since = Math.max(this.lastUse, phase.state === 'open' ? phase.until : -Infinity);
    const isTroubled =
      phase.state !== 'closed' || (phase.streak > 0 && settings.consecutiveFailures < Infinity);
    const memory = settings.window * (isTroubled ? WINDOWS_TROUBLE_IS_REMEMBERED : 1);
    const now = this.clock.now();
    const isHanging = phase.state === 'closed' && !phase.hangs.isIdle(now);
    return this.permitsOut === 0 && !isHanging && now - since >= memory;
  }

  /** A circuit that is forgotten counts as closed, so its observer must hear of that. */
  onDrop(): void {
    this.close();
  }

  private current(): Phase {
    if (this.phase.state === 'open' && this.clock.now() >= this.phase.until) {
      this.enter({ state: 'half-open', probes: new Set(), passed: 0 });
    }
    return this.phase;
  }

  private makeRoomForProbe({ probes, passed }: HalfOpen, now: number): boolean {
    if (probes.size + passed < this.settings.probes) return true;
    // A probe that never answers must not keep the circuit from closing.
    const overdue = [...probes].find(({ since }) => now - since >= this.settings.openFor);
    return !!overdue && probes.delete(overdue);
  }

  /** Whether an attempt may still go. The circuit may have changed while a queue held it. */
  private confirm(attempt: Admitted): boolean {
    const phase = this.current();
    if (phase.state === 'open') return false;
    if (phase.state === 'half-open' && !phase.probes.has(attempt)) return false;
    attempt.phase = phase;
    attempt.since = this.clock.now();
    return true;
  }

  private release(attempt: Admitted, end: AttemptEnd | undefined, callStart: number): void {
    const now = (this.lastUse = this.clock.now());
    const { phase, unanswered } = this;
    this.permitsOut -= 1;
    if (attempt.progress === 'sent') unanswered.attemptEnded(now);
    attempt.progress = 'released';
    if (phase.state === 'half-open') phase.probes.delete(attempt);
    if (!end) return;
    if (isAnswer(end)) unanswered.restart(now);
    // What was sent before the last change says nothing about the server since.
    if (phase !== attempt.phase) return;
    // Behind a queue each attempt may be cut soon after it is sent, and only their sum shows a hang.
    // The call's age is its time limit, whether that was a `deadline` or an `AbortSignal.timeout`.
    const isSilent = end.kind === 'timeout' && unanswered.at(now) >= (now - callStart) / 2;
    const failed = isSilent || hasFailed(end);
    const hang = attempt.noteEnd?.(end, now);
    if (failed === undefined) return;
    if (phase.state === 'closed') this.count(phase, attempt, { failed, hang }, now);
    else if (failed) this.open();
    else if (phase.state === 'half-open' && ++phase.passed >= this.settings.probes) this.close();
  }

  private count(
    phase: Closed,
    { isRetry }: Admitted,
    { failed, hang }: Verdict,
    now: number,
  ): void {
    const { settings } = this;
    phase.attempts.add(now);
    phase.streak = failed ? phase.streak + 1 : 0;
    if (!failed) return phase.successes.add(now);
    if (!isRetry) phase.firstFailures.add(now);
    if (hang === 'first') phase.hangsInTurn = 1;
    else if (hang && !isRetry) phase.hangsInTurn += 1;
    const failures = phase.firstFailures.at(now);
    const successes = phase.successes.at(now);
    // A window may hold nothing but failed retries.
    const ratio = successes === 0 ? 1 : failures / (failures + successes);
    const isOverRatio =
      phase.attempts.at(now) >= settings.minimumAttempts && ratio >= settings.failureRatio;
    const isOverCount =
      phase.streak >= settings.consecutiveFailures || phase.hangsInTurn >= settings.hangsInTurn;
    if (isOverRatio || isOverCount) this.open();
  }

  private open(): void {
    this.reports.opened();
    this.enter({ state: 'open', until: this.clock.now() + this.settings.openFor });
  }

  private closedPhase(): Phase {
    const count = () => new WindowCount(this.settings.window);
    return {
      state: 'closed',
      attempts: count(),
      successes: count(),
      firstFailures: count(),
      streak: 0,
      hangs: new Hangs(),
      hangsInTurn: 0,
    };
  }

  private enter(phase: Phase): void {
    const from = this.phase.state;
    this.phase = phase;
    if (from !== phase.state) this.onChange(from, phase.state);
  }
}

/** `undefined` if the attempt says nothing of the server's health: it was cancelled, or throttled. */
function hasFailed(end: AttemptEnd): boolean | undefined {
  if (isTooManyRequests(end)) return undefined;
  if (end.transient) return true;
  return !end.kind || end.kind === 'status' ? false : undefined;
}
