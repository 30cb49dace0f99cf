// The zlib stream that the http adapter gives as the body of a compressed response.
import { field, hasMethod } from '../core/values.js';

/** Whether the body is one of Node's decoders: gzip, deflate, Brotli or Zstandard. */
export const isDecoder = (body: unknown): body is object =>
  hasMethod(body, 'flush') && field(body, 'bytesWritten') !== undefined;

/** How many compressed bytes a decoder has taken; `undefined` for any other body. */
export const encodedBytesOf = (body: unknown): number | undefined =>
  isDecoder(body) ? Number(field(body, 'bytesWritten')) : undefined;

/** Maps each "flush" constant to its "finish": zlib's, and the one of Brotli and Zstandard. */
const FINISH_FOR_FLUSH: Partial<Record<number, number>> = { 2: 4, 1: 2 };

/**
 * Makes a decoder fail if its input ends early. axios 1.x tells it to flush what it has instead, and
 * has no option for that. If Node renames this field, the decoder stays as axios made it.
 */
export function requireWholeInput(body: unknown): void {
  if (!isDecoder(body)) return;
  const finish = field(body, '_finishFlushFlag');
  // A decoder that is strict already, as on axios 0.27, flushes differently in between and at the end.
  if (finish !== field(body, '_defaultFlushFlag')) return;
  Reflect.set(body, '_finishFlushFlag', FINISH_FOR_FLUSH[Number(finish)] ?? finish);
}
