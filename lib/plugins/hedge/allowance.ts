const MOST_CREDIT = 10;

/** Whether one key may have a copy. Only prompt answers pay for copies, so an overload gets none. */
export class Allowance {
  private credit = 1;
  /** Credit that was saved up in good times must not all go to a server that has just slowed down. */
  private isCalm = true;

  constructor(private readonly ratio: number) {}

  /** Pays for a copy if there can be one, and `isAdmitted` then agrees. */
  spendIf(isAdmitted: () => boolean): boolean {
    if (!this.isCalm || this.credit < 1 || !isAdmitted()) return false;
    this.credit -= 1;
    this.isCalm = false;
    return true;
  }

  raceEnded({ wasPrompt, hasCopyWon }: { wasPrompt: boolean; hasCopyWon: boolean }): void {
    if (wasPrompt) this.credit = Math.min(MOST_CREDIT, this.credit + this.ratio);
    this.isCalm = wasPrompt || hasCopyWon;
  }
}
