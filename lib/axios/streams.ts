import { field, hasMethod, ignore, isObject } from '../core/values.js';
import { isData } from './copy.js';
import { isMultipart } from './headers.js';
import { isNodeForm, streamsOfForm } from './node-form.js';
import type { RequestConfig } from './types.js';

export interface AnyStream {
  on?(event: string, listener: (error?: unknown) => void): unknown;
  destroy?(): unknown;
  cancel?(): Promise<void>;
}

/** Whether reading the value uses it up: a Node stream, a web stream or an async generator. */
export const isStream = (value: unknown): value is object =>
  isObject(value) &&
  (hasMethod(value, 'pipe') ||
    hasMethod(value, 'getReader') ||
    hasMethod(value, Symbol.asyncIterator));

/** An instance of one of the user's own classes, which `copyValue` shares. */
export const isModel = (value: unknown): value is object =>
  Object.prototype.toString.call(value) === '[object Object]' && !isData(value) && !isStream(value);

/** The streams in a request's body. Its fields are searched if it is a form, or if `always`. */
export function streamsOfBody(config: RequestConfig, always = false): object[] {
  const body: unknown = config.data;
  if (!isObject(body)) return [];
  if (isMultipart(config)) return streamsIn(isModel(body) ? { ...body } : body, new Set());
  return streamsIn(body, always ? new Set() : undefined);
}

function streamsIn(body: unknown, seen?: Set<unknown>): object[] {
  if (isNodeForm(body)) return streamsOfForm(body);
  if (isStream(body)) return [body];
  if (!seen || seen.has(body) || !isData(body)) return [];
  seen.add(body);
  return Object.values(body).flatMap((value) => streamsIn(value, seen));
}

/** The body of a response that is still arriving. fetch's `Response` holds it as `body`. */
export const responseStream = (response: unknown): object | undefined =>
  [field(response, 'data'), field(field(response, 'data'), 'body')].find(isStream);

/** Closes a stream, or a Node request, that nobody will read to its end. */
export function closeStream(stream: AnyStream): void {
  stream.on?.('error', ignore);
  stream.destroy?.();
  // This rejects if the stream is locked, and then its reader is in charge of it.
  stream.cancel?.().catch(ignore);
}
