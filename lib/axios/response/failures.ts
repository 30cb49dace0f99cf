// What axios's adapters throw, and what it means.
import type { AxiosResponse } from 'axios';
import type { FailureKind } from '../../core/types.js';
import { field } from '../../core/values.js';
import { isCutBody, transportKind } from '../node/index.js';

/** The error's response. On a network error, 0.27 puts the XHR there, whose status is 0. */
export function responseOf(error: unknown): AxiosResponse | undefined {
  const response = field(error, 'response');
  return field(response, 'status') ? (response as AxiosResponse) : undefined;
}

/** The kind of an adapter's error. `status` is that of the response, if one had begun. */
export function kindOfError(error: unknown, status = 0): FailureKind {
  const message = String(field(error, 'message'));
  // XHR reports the browser's own abort (stop button, navigation) with the code of a timeout.
  if (message === 'Request aborted') return 'other';
  if (isCutBody(error, message)) return 'network';
  // A 2xx comes with an error if `validateStatus` refused it, but also if it could not be decoded.
  const isBadStatus = status >= 300 || (status > 0 && message.includes('status code'));
  // An error about a status, or one from `transformResponse`, may quote the server's own words.
  const isAboutResponse = isBadStatus || (status > 0 && !field(error, 'request'));
  const kind = isAboutResponse && !field(error, 'code') ? undefined : transportKind(error);
  return kind ?? (isBadStatus ? 'status' : 'other');
}
