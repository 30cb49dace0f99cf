// Node streams and web streams, told by their shape.
import { field, hasMethod, ignore, isObject } from '../core/values.js';

export interface AnyStream {
  on?(event: string, listener: (error?: unknown) => void): unknown;
  once?(event: string, listener: () => void): unknown;
  destroy?(): unknown;
  cancel?(): Promise<void>;
}

/** Whether reading the value uses it up: a Node stream, a web stream or an async generator. */
export const isStream = (value: unknown): value is AnyStream =>
  isObject(value) &&
  (hasMethod(value, 'pipe') ||
    hasMethod(value, 'getReader') ||
    hasMethod(value, Symbol.asyncIterator));

/** The body of a response that is still arriving. fetch's `Response` holds it as `body`. */
export const responseStream = (response: unknown): AnyStream | undefined =>
  [field(response, 'data'), field(field(response, 'data'), 'body')].find(isStream);

/** Closes a stream, or a Node request, that nobody will read to its end. */
export function closeStream(stream: AnyStream): void {
  stream.on?.('error', ignore);
  stream.destroy?.();
  // This rejects if the stream is locked, and then its reader is in charge of it.
  stream.cancel?.().catch(ignore);
}
