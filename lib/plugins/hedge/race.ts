import { Attempt } from '../../axios/attempt.js';
import type { Dispatch } from '../../axios/hook/types.js';
import { sendClosable } from '../../axios/request/send.js';
import type { Sender } from '../../axios/request/sender.js';
import { LONGEST_TIMEOUT, startTimer, systemClock } from '../../core/clock.js';
import { fulfilledWith, rejectedWith, unwrap, type Settled } from '../../core/settled.js';
import type { Copy } from './copy.js';
import { closeLoser, isGoodAnswer } from './requests.js';

interface Race {
  copy: Copy;
  /** In real ms, as `attemptTimeout` is: on a virtual clock, every real request would be late. */
  delay: number;
  /** Asked when the first request is late. `true` means that the copy has its permits. */
  admitCopy: () => boolean;
  /** Called once. `answeredIn` is the time to a good answer, if there was one. */
  onEnd: (end: { answeredIn?: number; hasCopyWon: boolean }) => void;
}

/**
 * Sends an attempt, and its copy once it is late. The first request ends the race however it ends,
 * and the copy only with a good answer.
 */
export function raceWithCopy(attempt: Attempt, dispatch: Dispatch, race: Race): ReturnType<Sender> {
  const { copy, delay, admitCopy, onEnd } = race;
  // The first request has a record of its own, so that it can be closed while the attempt goes on.
  const first = new Attempt(attempt.call, attempt.config);
  const sentAt = systemClock.now();
  const firstResult = sendClosable(first, dispatch).then(fulfilledWith, rejectedWith);
  let stopTimer: () => void;
  let isOver = false;

  function end(result?: Settled, hasCopyWon = false): void {
    if (isOver) return;
    isOver = true;
    stopTimer();
    if (hasCopyWon) closeLoser(first, firstResult);
    else copy.close();
    const answeredIn = result && isGoodAnswer(result) ? systemClock.now() - sentAt : undefined;
    onEnd({ answeredIn, hasCopyWon });
  }

  attempt.abortRequest = () => {
    end();
    copy.close();
    closeLoser(first, firstResult);
  };

  return new Promise<Settled>((resolve) => {
    void firstResult.then((result) => {
      end(result);
      resolve(result);
    });

    const sendCopy = async () => {
      const answer = await copy.send();
      if (!answer || isOver) return copy.close();
      Object.assign(answer.value as object, { config: attempt.config });
      end(answer, true);
      resolve(answer);
    };
    // A read that can have no copy yet asks again when it has waited twice as long.
    const askAfter = (wait: number, total: number) => {
      stopTimer = startTimer(wait, () => {
        if (admitCopy()) void sendCopy();
        else if (total < LONGEST_TIMEOUT) askAfter(total, 2 * total);
      });
    };
    askAfter(delay, delay);
  }).then(unwrap) as ReturnType<Sender>;
}
