import { OVERLAP } from './rules.js';

/** How far a download has got. Sorts the bytes that arrive into repeated, new and unwanted ones. */
export class Position {
  /** The last bytes before `next`. */
  private readonly recent = new Uint8Array(OVERLAP);

  /** `next` is the position in the resource of the next byte to give. */
  constructor(
    private readonly start: number,
    public next = start,
  ) {}

  /**
   * Takes a chunk that begins at `from`, which is not past `next`, and returns its new bytes up to
   * `end`. Returns `undefined` if it repeats recent bytes and they differ.
   */
  advance(chunk: Uint8Array, from: number, end: number): Uint8Array | undefined {
    const { recent, next } = this;
    const repeatedEnd = Math.min(next, from + chunk.length);
    for (let at = Math.max(from, this.start, next - OVERLAP); at < repeatedEnd; at++) {
      if (chunk[at - from] !== recent[at - next + OVERLAP]) return undefined;
    }
    const fresh = chunk.subarray(next - from, end - from);
    const last = fresh.subarray(-OVERLAP);
    recent.copyWithin(0, last.length).set(last, OVERLAP - last.length);
    this.next += fresh.length;
    return fresh;
  }
}
