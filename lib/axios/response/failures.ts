// What axios's adapters throw, and what it means.
import type { AxiosResponse } from 'axios';
import type { FailureKind } from '../../core/types.js';
import { field, type Fields } from '../../core/values.js';
import { transportKind } from '../../http/transport-errors.js';

/** What the http adapter says of a body that was cut short. */
export const CUT_BODY_MESSAGE = 'stream has been aborted';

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
  if (
    [CUT_BODY_MESSAGE, 'response stream aborted'].includes(message) ||
    isCutBodyWordedAsLimit(error, message)
  ) {
    return 'network';
  }
  // A 2xx comes with an error if `validateStatus` refused it, but also if it could not be decoded.
  const isBadStatus = status >= 300 || (status > 0 && message.includes('status code'));
  // An error about a status, or one from `transformResponse`, may quote the server's own words.
  const isAboutResponse = isBadStatus || (status > 0 && !field(error, 'request'));
  const kind = isAboutResponse && !field(error, 'code') ? undefined : transportKind(error);
  // The connection that broke was the one to a proxy, since the request had none yet.
  if (kind === 'network' && awaitsSocket(nodeRequestOf(error))) return 'connect';
  return kind ?? (isBadStatus ? 'status' : 'other');
}

/** axios up to 1.6 reports a body that was cut short as one that is over `maxContentLength`. */
function isCutBodyWordedAsLimit(error: unknown, message: string): boolean {
  const limit = Number(/^maxContentLength size of (\S+) exceeded/.exec(message)?.[1]);
  const incoming = field(field(error, 'request'), 'res');
  const declared = Number(field(field(incoming, 'headers'), 'content-length'));
  const mayExpand = /content-encoding/i.test(String(field(incoming, 'rawHeaders')));
  return limit < 0 || limit === Infinity || (declared <= limit && !mayExpand);
}

/** Node's own request behind an error. follow-redirects wraps the one to the latest URL. */
export function nodeRequestOf(error: unknown): Fields {
  const request = field(error, 'request');
  return Object(field(request, '_currentRequest') ?? request) as Fields;
}

/** Whether Node still holds the request's bytes, because its agent has given it no socket. */
export const awaitsSocket = ({ socket, outputSize }: Fields) => !socket && !!outputSize;
