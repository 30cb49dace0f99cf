import { startTimer, systemClock } from '../core/clock.js';
import { observe } from '../core/observe.js';

/** The shortest time between two events, in ms. */
const INTERVAL = 100;

/** Tells `onDownloadProgress` about the whole download, in events shaped like axios's. */
export class Progress {
  private loaded = 0;
  private total?: number;
  private reported = 0;
  private startedAt?: number;
  private stopTimer?: () => void;

  constructor(private readonly listener: (event: never) => unknown) {}

  /** Reports at once, or when the interval since the last event is over. */
  update(loaded: number, total: number | undefined): void {
    this.loaded = loaded;
    // A browser may have decoded the body to more than its declared length.
    this.total = total !== undefined && total >= loaded ? total : undefined;
    if (!this.stopTimer) this.tick();
  }

  /** Reports what is still unreported, and leaves no timer. */
  finish(): void {
    this.stopTimer?.();
    this.report();
  }

  private tick(): void {
    const hasNews = this.loaded > this.reported;
    this.stopTimer = hasNews ? startTimer(INTERVAL, () => this.tick()) : undefined;
    this.report();
  }

  private report(): void {
    const { loaded, total } = this;
    const bytes = loaded - this.reported;
    if (bytes === 0) return;
    this.reported = loaded;
    const now = systemClock.now();
    const elapsed = now - (this.startedAt ??= now);
    const rate = elapsed > 0 ? Math.ceil((loaded * 1000) / elapsed) : undefined;
    const event = {
      loaded,
      total,
      bytes,
      rate,
      progress: total && loaded / total,
      estimated: rate && total && (total - loaded) / rate,
      lengthComputable: total !== undefined,
      download: true,
    };
    observe('onDownloadProgress', () => this.listener(event as never));
  }
}
