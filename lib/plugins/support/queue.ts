import { abortable } from '../../core/clock.js';
import type { Admission } from '../../core/plugin.js';

interface Place<Detail> {
  detail: Detail;
  answer: (admission: Admission) => void;
  previous?: Place<Detail>;
  next?: Place<Detail>;
}

/**
 * Attempts that wait their turn, first in, first out. A linked list, so that joining, being served
 * and leaving from the middle each take constant time.
 */
export class Queue<Detail = void> {
  size = 0;
  private first?: Place<Detail>;
  private last?: Place<Detail>;

  /** `onLeave` is told when an attempt gives up its place. */
  constructor(private readonly onLeave?: () => void) {}

  /** Waits to be answered. If `signal` aborts first, it leaves the queue and rejects. */
  join(signal: AbortSignal, detail: Detail): Promise<Admission> {
    return abortable<Admission>(signal, (answer) => {
      const place: Place<Detail> = { detail, answer, previous: this.last };
      if (this.last) this.last.next = place;
      else this.first = place;
      this.last = place;
      this.size += 1;
      return () => {
        this.remove(place);
        this.onLeave?.();
      };
    });
  }

  /** Answers the attempt at the front with what `choose` makes for it. */
  answerFirst(choose: (detail: Detail) => Admission): void {
    if (this.first) this.answer(this.first, choose(this.first.detail));
  }

  /** Answers every attempt for which `choose` has an answer. */
  answerWhere(choose: (detail: Detail) => Admission): void {
    for (let place = this.first; place; place = place.next) {
      const admission = choose(place.detail);
      if (admission) this.answer(place, admission);
    }
  }

  private answer(place: Place<Detail>, admission: Admission): void {
    this.remove(place);
    place.answer(admission);
  }

  private remove({ previous, next }: Place<Detail>): void {
    if (previous) previous.next = next;
    else this.first = next;
    if (next) next.previous = previous;
    else this.last = previous;
    this.size -= 1;
  }
}
