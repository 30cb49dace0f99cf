const SLICES = 50;

/** How many events fell in the last `window` ms, to within a fiftieth of it, in bounded memory. */
export class WindowCount {
  private readonly slices: { start: number; count: number }[] = [];
  private total = 0;

  constructor(private readonly window: number) {}

  add(now: number): void {
    this.total = this.at(now) + 1;
    const latest = this.slices[this.slices.length - 1];
    if (latest && now - latest.start < this.window / SLICES) latest.count += 1;
    else this.slices.push({ start: now, count: 1 });
  }

  at(now: number): number {
    while (this.slices[0] && now - this.slices[0].start >= this.window) {
      this.total -= this.slices[0].count;
      this.slices.shift();
    }
    return this.total;
  }
}
