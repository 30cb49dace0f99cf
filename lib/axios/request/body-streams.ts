// A stream can be read once, so a body that holds one must never be sent a second time.
import { isObject } from '../../core/values.js';
import type { Attempt } from '../attempt.js';
import { isNodeForm, isSentForm, streamsOfForm } from '../node/index.js';
import { isStream } from '../streams.js';
import type { RequestConfig } from '../types.js';
import { isClassInstance, isData, valuesOf } from './copy.js';
import { isMultipart } from './headers.js';

/** The streams that sending the request would read: the body itself, or the fields of a form. */
export function streamsOfBody(config: RequestConfig): object[] {
  const body: unknown = config.data;
  if (!isObject(body)) return [];
  if (!isMultipart(config)) return streamsIn(body);
  return streamsIn(body, new Set(), isData(body) || isClassInstance(body));
}

/** Also looks inside a body that is no form yet, since an interceptor may make one of it. */
export const mayHoldStreams = (config: RequestConfig): boolean =>
  streamsOfBody(config).length > 0 || streamsIn(config.data, new Set()).length > 0;

function streamsIn(body: unknown, seen?: Set<unknown>, hasFields = isData(body)): object[] {
  if (isNodeForm(body)) return streamsOfForm(body);
  if (isStream(body)) return [body];
  if (!seen || seen.has(body) || !hasFields) return [];
  seen.add(body);
  const streams = [];
  for (const value of valuesOf(body as object)) {
    if (isObject(value)) streams.push(...streamsIn(value, seen));
  }
  return streams;
}

const usedStreams = new WeakSet();

/**
 * Marks the attempt's streams as used, with those that encoding has brought out. Aborts the call if
 * a `body` factory or an interceptor has handed a retry one that is used up.
 */
export function useUpStreams({ call, config, bodyStreams }: Attempt): void {
  bodyStreams.push(...streamsOfBody(config));
  if (
    call.state.attempt > 1 &&
    bodyStreams.some((one) => usedStreams.has(one) || isSentForm(one))
  ) {
    const message = 'the request body is a stream that has already been sent';
    throw call.controller.abort({ reason: 'body-not-replayable', message, isFailure: true });
  }
  for (const stream of bodyStreams) usedStreams.add(stream);
}
