// A server that hangs is often working through a queue, which every retry makes longer. One hang
// may be a stray. An attempt that was sent after it and hangs too shows that it was not.
import type { AttemptEnd, Permit, PluginCall } from '../../core/plugin.js';
import { REFUSING } from './admit-order.js';
import { isAnswer } from './answer.js';

/** A 5xx that takes this many ms is most likely a gateway's own timeout. */
const SLOW_FAILURE = 1000;
/** A hang is forgotten after this many ms. */
const MEMORY = 300_000;

const isHang = ({ kind, status = 0, transient, retryAfter }: AttemptEnd, took: number) =>
  transient && (kind === 'timeout' || (status >= 500 && took >= SLOW_FAILURE && !retryAfter));

/** The time from a hang until the server next gives a healthy answer. */
interface Spell {
  lastHang: number;
}

/** Says `first` if the attempt's hang begins a spell, and `again` if it was sent during this one. */
export type NoteEnd = (end: AttemptEnd, now: number) => 'first' | 'again' | undefined;

/** Whether one key is hanging. */
export class Hangs {
  private spell?: Spell;
  private inFlight = 0;

  isIdle(now: number): boolean {
    return this.inFlight === 0 && !this.spellAt(now);
  }

  /** Notes that an attempt is sent. Call the result when it has ended. */
  attemptSent(sentAt: number): NoteEnd {
    const sentDuring = this.spellAt(sentAt);
    this.inFlight += 1;
    return (end, now) => {
      this.inFlight -= 1;
      if (isAnswer(end) && !end.transient) this.spell = undefined;
      if (!isHang(end, now - sentAt)) return undefined;
      const spell = this.spellAt(now);
      if (!spell) {
        this.spell = { lastHang: now };
        return 'first';
      }
      spell.lastHang = now;
      return spell === sentDuring ? 'again' : undefined;
    };
  }

  private spellAt(now: number): Spell | undefined {
    if (this.spell && now - this.spell.lastHang >= MEMORY) this.spell = undefined;
    return this.spell;
  }
}

/** Tells a plugin whether a call's latest attempt has hung again. The plugin takes on the `hooks`. */
export function watchHangs() {
  const inFlight = new WeakMap<PluginCall, NoteEnd>();
  const hungAgain = new WeakSet<PluginCall>();
  // It holds nothing back. Only a permit hears exactly when and how an attempt has ended.
  const admit = (_: unknown, call: PluginCall): Permit => ({
    release(end) {
      if (end && inFlight.get(call)?.(end, call.clock.now()) === 'again') hungAgain.add(call);
      else hungAgain.delete(call);
    },
  });
  return {
    hooks: { admitOrder: REFUSING, admit },
    attemptSent: (call: PluginCall, hangs: Hangs): void => {
      inFlight.set(call, hangs.attemptSent(call.clock.now()));
    },
    hasHungAgain: (call: PluginCall): boolean => hungAgain.has(call),
  };
}
