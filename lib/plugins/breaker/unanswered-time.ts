/** For how long a server has had attempts in flight without answering any of them. */
export class UnansweredTime {
  private inFlight = 0;
  private total = 0;
  private countedUntil = 0;

  /** In ms. Time with nothing in flight is left out, since the server was not asked. */
  at(now: number): number {
    if (this.inFlight > 0) this.total += now - this.countedUntil;
    this.countedUntil = now;
    return this.total;
  }

  attemptSent(now: number): void {
    this.at(now);
    this.inFlight += 1;
  }

  attemptEnded(now: number): void {
    this.at(now);
    this.inFlight -= 1;
  }

  restart(now: number): void {
    this.countedUntil = now;
    this.total = 0;
  }
}
