// Learns when a read is late. One delay for all routes would have a slow one copied every time.
import type { RequestConfig } from '../../axios/types.js';
import { targetOf } from '../../labels/target.js';

const LONGEST_ROUTE = 200;
const ANSWERS_KEPT = 200;
const ANSWERS_PER_UPDATE = 20;
const SHORTEST_DELAY = 10;
/** The share of the credit that ordinary slow answers may use. The rest is left for hangs. */
const SHARE_OF_CREDIT = 0.8;

/** The times of the latest good answers, and the delay that follows from them. */
export class AnswerTimes {
  delay?: number;
  private readonly times: number[] = [];
  private count = 0;

  constructor(private readonly ratio: number) {}

  record(ms: number): void {
    this.times[this.count % ANSWERS_KEPT] = ms;
    this.count += 1;
    if (this.count % ANSWERS_PER_UPDATE > 0) return;
    const sorted = [...this.times].sort((a, b) => a - b);
    const quantile = (share: number) => sorted[Math.ceil(share * sorted.length) - 1] ?? 0;
    const late = quantile(1 - SHARE_OF_CREDIT * this.ratio);
    // Where all answers take about as long, a copy of the slowest would come later still.
    this.delay = Math.max(late, 2 * quantile(0.5), SHORTEST_DELAY);
  }
}

/** The URL without its query, and without any segment that has a digit, as ids do. */
export function routeOf(config: RequestConfig): string {
  const { origin, path } = targetOf(config);
  const segments = path.split('/').map((segment) => (/\d/.test(segment) ? '' : segment));
  return origin + segments.join('/').slice(0, LONGEST_ROUTE);
}
