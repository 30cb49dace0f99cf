// The errors that a download makes itself, in the shapes that axios gives its own.
import axios from 'axios';
import type { RequestConfig } from '../axios/types.js';

/** An `AxiosError` with this code. */
export const downloadError = (code: string, message: string, config: RequestConfig): Error =>
  new axios.AxiosError(message, code, config);

/** The error of a download that broke and could not go on. `cause` is what broke it. */
export function resumeFailed(reason: string, config: RequestConfig, cause?: unknown): Error {
  const error = downloadError('ERR_RESUME_FAILED', `cannot resume the download: ${reason}`, config);
  return cause ? Object.assign(error, { cause }) : error;
}

/** The error of a body that ended early, where the adapter reported none. */
export const endedEarly = (config: RequestConfig): Error =>
  downloadError('ECONNRESET', 'the response ended before its last byte', config);
