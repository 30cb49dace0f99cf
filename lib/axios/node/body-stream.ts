import { PREFIX } from '../../core/check.js';
import { field } from '../../core/values.js';
import type { Attempt } from '../attempt.js';
import { isStream } from '../streams.js';

/** Until the adapter has the body, nobody else listens to it, and its error would end the process. */
export function watchBodyStream(attempt: Attempt): void {
  const body: unknown = attempt.config.data;
  if (!isStream(body)) return;
  const { controller } = attempt.call;
  const onEnd = (cause?: unknown) => {
    if (attempt.wasSent || attempt.isDiscarded || controller.aborted) return;
    const { message = 'the request body was closed unsent', code } = (cause ?? {}) as BodyError;
    controller.abort({ reason: 'not-retryable', message, code, cause, isFailure: true });
  };
  body.on?.('error', onEnd);
  // A stream that `beforeSend` has read to its end has not failed.
  body.on?.('close', () => field(body, 'readableEnded') || onEnd());
}

type BodyError = Partial<Record<'message' | 'code', string>>;

/** Throws if `beforeSend` has used the body up, which would then go out empty. */
export function checkUnread(body: unknown): void {
  if (!field(body, 'readableEnded')) return;
  throw new TypeError(
    `${PREFIX} beforeSend has read the stream in config.data, and must replace it`,
  );
}
