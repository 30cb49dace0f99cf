// A stream can be read once, so a body that holds one must never be sent a second time.
import { isObject } from '../../core/values.js';
import type { Attempt } from '../attempt.js';
import { isStream } from '../streams.js';
import type { RequestConfig } from '../types.js';
import { hasMethods, isData } from './copy.js';
import { isMultipart } from './headers.js';
import { isNodeForm, isSentForm, streamsOfForm } from './node-form.js';

/** The streams in a request's body. Its fields are searched if it is a form, or if `always`. */
export function streamsOfBody(config: RequestConfig, always = false): object[] {
  const body: unknown = config.data;
  if (!isObject(body)) return [];
  if (!isMultipart(config)) return streamsIn(body, always ? new Set() : undefined);
  return streamsIn(body, new Set(), isData(body) || hasMethods(body));
}

function streamsIn(body: unknown, seen?: Set<unknown>, hasFields = isData(body)): object[] {
  if (isNodeForm(body)) return streamsOfForm(body);
  if (isStream(body)) return [body];
  if (!seen || seen.has(body) || !hasFields) return [];
  seen.add(body);
  // By descriptor, so that no getter runs.
  return Object.values(Object.getOwnPropertyDescriptors(body)).flatMap(({ value }) =>
    streamsIn(value, seen),
  );
}

/**
 * Notes the streams that encoding has brought out, and adds all of the attempt's to `sent`. Aborts
 * the call if a `body` factory or an interceptor has handed a retry one that is used up.
 */
export function takeBodyStreams(attempt: Attempt, sent: object[]): void {
  const { controller, state } = attempt.call;
  const streams = attempt.bodyStreams;
  streams.push(...streamsOfBody(attempt.config));
  if (state.attempt > 1 && streams.some((one) => sent.includes(one) || isSentForm(one))) {
    const message = 'the request body is a stream that has already been sent';
    throw controller.abort({ reason: 'body-not-replayable', message });
  }
  sent.push(...streams);
}

/** Until the adapter has the body, nobody else listens to it, and its error would end the process. */
export function watchBodyStream(attempt: Attempt): void {
  const body: unknown = attempt.config.data;
  if (!isStream(body)) return;
  const { controller } = attempt.call;
  const onEnd = (cause?: unknown) => {
    if (attempt.wasSent || attempt.isDiscarded || controller.aborted) return;
    const { message = 'the request body was closed unsent', code } = (cause ?? {}) as BodyError;
    controller.abort({ reason: 'not-retryable', message, code, cause });
  };
  body.on?.('error', onEnd);
  body.on?.('close', onEnd);
}

type BodyError = Partial<Record<'message' | 'code', string>>;
