import type { Admission, AttemptEnd } from '../../core/plugin.js';
import type { Clock } from '../../core/types.js';
import { CIRCUIT_OPEN } from './refusals.js';
import { WindowCount } from './window-count.js';

/** `closed` lets attempts through, `open` refuses them, and `half-open` lets probes through. */
export type CircuitState = 'closed' | 'open' | 'half-open';

export interface CircuitSettings {
  failureRatio: number;
  minimumAttempts: number;
  window: number;
  consecutiveFailures: number;
  openFor: number;
  probes: number;
}

type Phase =
  | { state: 'closed'; attempts: WindowCount; failures: WindowCount; streak: number }
  | { state: 'open'; until: number }
  | { state: 'half-open'; probing: number; passed: number; lastProbe: number };

/** Longer than the rest, so that a server that is seldom called can still trip the breaker. */
const WINDOWS_TROUBLE_IS_REMEMBERED = 30;

/** The breaker's state machine for one key. */
export class Circuit {
  private phase: Phase;
  private inFlight = 0;
  private lastUse: number;

  constructor(
    private readonly clock: Clock,
    private readonly settings: CircuitSettings,
    private readonly onChange: (from: CircuitState, to: CircuitState) => void,
  ) {
    this.phase = this.closedPhase();
    this.lastUse = clock.now();
  }

  get state(): CircuitState {
    return this.current().state;
  }

  isOpenAfter(ms: number): boolean {
    return this.phase.state === 'open' && this.clock.now() + ms < this.phase.until;
  }

  admit(): Admission {
    const now = (this.lastUse = this.clock.now());
    let phase = this.current();
    if (phase.state === 'half-open' && phase.probing + phase.passed >= this.settings.probes) {
      // A probe that never answers must not keep the circuit from closing.
      if (now - phase.lastProbe < this.settings.openFor) return this.refusal();
      this.phase = phase = { ...phase, probing: 0 };
    }
    if (phase.state === 'open') return this.refusal();
    if (phase.state === 'half-open')
      Object.assign(phase, { probing: phase.probing + 1, lastProbe: now });
    this.inFlight += 1;
    return {
      isStale: () => ![phase.state, 'closed'].includes(this.phase.state),
      release: (end) => {
        this.inFlight -= 1;
        this.lastUse = this.clock.now();
        this.record(phase, hasFailed(end));
      },
    };
  }

  close(): void {
    this.enter(this.closedPhase());
  }

  isIdle(): boolean {
    const { phase, settings } = this;
    const since = Math.max(this.lastUse, phase.state === 'open' ? phase.until : -Infinity);
    const isTroubled =
      phase.state !== 'closed' || (phase.streak > 0 && settings.consecutiveFailures < Infinity);
    const memory = settings.window * (isTroubled ? WINDOWS_TROUBLE_IS_REMEMBERED : 1);
    return this.inFlight === 0 && this.clock.now() - since >= memory;
  }

  /** A circuit that is forgotten counts as closed, so its observer must hear of that. */
  onDrop(): void {
    this.close();
  }

  private current(): Phase {
    const now = this.clock.now();
    if (this.phase.state === 'open' && now >= this.phase.until) {
      this.enter({ state: 'half-open', probing: 0, passed: 0, lastProbe: now });
    }
    return this.phase;
  }

  /** `admittedIn` is the phase that let the attempt go. */
  private record(admittedIn: Phase, failed: boolean | undefined): void {
    const { phase, settings } = this;
    if (phase.state === 'half-open' && admittedIn.state === 'half-open') {
      if (phase === admittedIn) phase.probing -= 1;
      if (failed) this.open();
      else if (failed === false && ++phase.passed >= settings.probes) this.close();
    }
    // What was sent before the last change says nothing about the server since.
    if (phase.state !== 'closed' || phase !== admittedIn || failed === undefined) return;
    const now = this.clock.now();
    phase.attempts.add(now);
    phase.streak = failed ? phase.streak + 1 : 0;
    if (failed) phase.failures.add(now);
    const attempts = phase.attempts.at(now);
    const isOverRatio =
      attempts >= settings.minimumAttempts &&
      phase.failures.at(now) / attempts >= settings.failureRatio;
    if (isOverRatio || phase.streak >= settings.consecutiveFailures) this.open();
  }

  private open(): void {
    this.enter({ state: 'open', until: this.clock.now() + this.settings.openFor });
  }

  private closedPhase(): Phase {
    const count = () => new WindowCount(this.settings.window);
    return { state: 'closed', attempts: count(), failures: count(), streak: 0 };
  }

  private enter(phase: Phase): void {
    const from = this.phase.state;
    this.phase = phase;
    if (from !== phase.state) this.onChange(from, phase.state);
  }

  private refusal(): Admission {
    const message = 'Request not sent: the circuit breaker is open';
    return { reason: 'circuit-open', code: CIRCUIT_OPEN, message };
  }
}

/** `undefined` if the attempt says nothing of the server's health, as when it was cancelled. */
function hasFailed(end: AttemptEnd | undefined): boolean | undefined {
  if (end?.transient) return true;
  return end && (!end.kind || end.kind === 'status') ? false : undefined;
}
