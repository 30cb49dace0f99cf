import { abortable } from '../../core/clock.js';
import type { Admission } from '../../core/plugin.js';

interface Place<Detail> {
  detail: Detail;
  ticket: number;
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
  private lastReturned?: Place<Detail>;

  /** `onLeave` is told when an attempt gives up its place. */
  constructor(private readonly onLeave?: () => void) {}

  /**
   * Waits to be answered. If `signal` aborts first, it leaves the queue and rejects. An attempt
   * that has to queue a second time gets its old place back by giving the same `ticket`.
   */
  join(signal: AbortSignal, detail: Detail, ticket = 0): Promise<Admission> {
    return abortable<Admission>(signal, (answer) => {
      const previous = this.placeBefore(ticket);
      const next = previous ? previous.next : this.first;
      const place: Place<Detail> = { detail, answer, ticket };
      this.link(previous, place);
      this.link(place, next);
      if (next) this.lastReturned = place;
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

  private placeBefore(ticket: number): Place<Detail> | undefined {
    const { first, last, lastReturned } = this;
    if (!last || last.ticket <= ticket) return last;
    // Attempts come back in order, so the search starts where the previous one ended.
    let place = lastReturned && lastReturned.ticket <= ticket ? lastReturned : undefined;
    for (let next = place?.next ?? first; next && next.ticket <= ticket; next = next.next)
      place = next;
    return place;
  }

  private remove(place: Place<Detail>): void {
    if (place === this.lastReturned) this.lastReturned = undefined;
    this.link(place.previous, place.next);
    this.size -= 1;
  }

  private link(previous: Place<Detail> | undefined, next: Place<Detail> | undefined): void {
    if (previous) previous.next = next;
    else this.first = next;
    if (next) next.previous = previous;
    else this.last = previous;
  }
}
