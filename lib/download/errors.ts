// The errors that a download makes itself, in the shapes that axios gives its own.
import axios from 'axios';
import type { RequestConfig } from '../axios/types.js';
import { field } from '../core/values.js';

const CANNOT_RESUME = 'cannot resume the download';

/** An `AxiosError` with this code. */
export const downloadError = (code: string, message: string, config: RequestConfig): Error =>
  new axios.AxiosError(message, code, config);

/** The error of a download that broke and could not go on. `cause` is what broke it. */
export function resumeFailed(reason: string, config: RequestConfig, cause?: unknown): Error {
  const error = downloadError('ERR_RESUME_FAILED', `${CANNOT_RESUME}: ${reason}`, config);
  return cause ? Object.assign(error, { cause }) : error;
}

/**
 * A connection's own error, which now also says why it is final. One without a code stays as it is,
 * as its message is all that identifies it: fetch's `terminated` is one.
 */
export function withReason(error: unknown, reason: string): unknown {
  if (typeof field(error, 'code') !== 'string') return error;
  const { message, stack } = error as Partial<Error>;
  // The streams of an HTTP/2 session may share one error.
  if (!message || message.includes(CANNOT_RESUME)) return error;
  const longer = `${message} (${CANNOT_RESUME}: ${reason})`;
  Reflect.set(error as object, 'message', longer);
  // Node prints the stack, which holds a copy of the message.
  Reflect.set(
    error as object,
    'stack',
    stack?.replace(message, () => longer),
  );
  return error;
}

/** The error of a body that ended early, where the adapter reported none. */
export const endedEarly = (config: RequestConfig): Error =>
  downloadError('ECONNRESET', 'the response ended before its last byte', config);
