// What the two requests of a race have in common.
import type { Attempt } from '../../axios/attempt.js';
import { discard } from '../../axios/response/discard.js';
import { responseOf } from '../../axios/response/failures.js';
import type { Settled } from '../../core/settled.js';
import { field } from '../../core/values.js';

export const isGoodAnswer = (result: Settled): result is Settled & { value: { status: number } } =>
  !result.rejected && (field(result.value, 'status') as number) < 400;

/** Closes a request now, and also any stream that it has opened by the time that it settles. */
export function closeLoser(request: Attempt, pending: Promise<Settled>): void {
  discard(request);
  void pending.then(({ rejected, value }) => {
    request.response = rejected ? responseOf(value) : (value as Attempt['response']);
    discard(request);
  });
}
