// Gets the rest of a download after a cut: when to ask, how often, and when to give up.
import { stopSignalOf } from '../axios/install.js';
import { createAbortController } from '../core/abort-controller.js';
import { isCanceled } from '../core/cancellation.js';
import { race } from '../core/race.js';
import type { Arrival, OnArrival } from './attempts.js';
import type { Connection } from './connection.js';
import { Continuation } from './continuation.js';
import { resumeFailed, withReason } from './errors.js';
import type { Requests } from './requests.js';
import { judgeAnswer, type Part, type Plan } from './rules.js';

/**
 * The wait after a continuation that brought nothing, in ms. It doubles up to the longest, so the
 * default `maxResumes` lasts for over a minute.
 */
const FIRST_WAIT = 200;
const LONGEST_WAIT = 30_000;

/** What every response of one download shares. */
export interface Download {
  requests: Requests;
  stallTimeout: number;
  maxResumes: number;
}

/** A response that goes on where the download stands. */
interface Rest {
  plan: Plan;
  part: Part;
  connection: Connection;
}

/** A continuation that gave up for a passing reason. */
interface Setback {
  continuation: Continuation;
  error: unknown;
}

/** Makes the continuations of one stream. */
export class Resumer {
  /** The continuations since the last new byte. */
  private count = 0;
  /** The wait before the next one, without jitter. */
  private wait = FIRST_WAIT;
  /** Whether one of them has given up. The others then get one attempt each, to spare the server. */
  private isOutage = false;

  /** `canceled` aborts when the stream is closed. `openPage` makes the stream of an error page. */
  constructor(
    private readonly download: Download,
    private readonly first: Arrival,
    private readonly canceled: AbortSignal,
    private readonly openPage: OnArrival,
  ) {}

  /** Notes that new bytes have come, so that the next continuation starts afresh and at once. */
  noteProgress(): void {
    this.count = this.wait = 0;
    this.isOutage = false;
  }

  /** The bytes from `position` on, or `undefined` if there are no more. `cut` broke the last response. */
  async resume(plan: Plan, position: number, cut: unknown): Promise<Rest | undefined> {
    const { maxResumes } = this.download;
    let last: Setback | undefined;
    while (this.count < maxResumes) {
      const mayGoOn = await this.pause(last?.continuation.retryAfter);
      // The error of a stopped download keeps its page.
      if (mayGoOn || this.canceled.aborted) last?.continuation.close();
      if (!mayGoOn) throw last ? last.error : withReason(cut, 'retries have been stopped');

      this.count += 1;
      const continuation = new Continuation(this.openPage, this.isOutage);
      try {
        return await this.ask(continuation, plan, position, cut);
      } catch (error) {
        if (!continuation.hasPage || this.canceled.aborted) continuation.close();
        if (continuation.retryAfter === undefined) throw error;
        last = { continuation, error };
        this.isOutage = true;
      }
    }
    const { config } = this.first.response;
    throw last ? last.error : resumeFailed(`maxResumes (${maxResumes}) was reached`, config, cut);
  }

  /** Sends the continuation, and checks its answer. */
  private async ask(
    continuation: Continuation,
    plan: Plan,
    position: number,
    cut: unknown,
  ): Promise<Rest | undefined> {
    const { config } = this.first.response;
    await continuation.send(this.download.requests, plan, position, this.canceled);
    if (!continuation.arrival) {
      throw resumeFailed('no response stream came through the instance', config, cut);
    }
    const { head, connection } = continuation.arrival;
    const verdict = judgeAnswer(plan, position, head);
    if (verdict.kind === 'fits') return { plan: verdict.plan, part: verdict.part, connection };
    continuation.close();
    if (verdict.kind === 'unfit') throw resumeFailed(verdict.reason, config, cut);
    return undefined;
  }

  /** Waits for the next continuation's turn. Gives `false` once the stream is closed or the install stopped. */
  private async pause(atLeast = 0): Promise<boolean> {
    const { clock } = this.first;
    const ms = Math.max(this.wait * (0.75 + clock.random() / 2), atLeast);
    this.wait = Math.min(this.wait * 2 || FIRST_WAIT, LONGEST_WAIT);

    const sources = [this.canceled, stopSignalOf(this.download.requests.instance) ?? []].flat();
    if (ms > 0) {
      const timer = createAbortController();
      await race(clock.sleep(ms, timer.signal), Infinity, () => timer.abort(), sources);
    }
    return !sources.some(isCanceled);
  }
}
