// What axios's adapters throw, and what it means.
import type { AxiosResponse } from 'axios';
import type { FailureKind } from '../../core/types.js';
import { field, hasMethod, type Fields } from '../../core/values.js';
import { failedToConnect, transportKind } from '../../http/error-codes.js';
import type { RequestConfig } from '../types.js';

/** The error's response. On a network error, 0.27 puts the XHR there, whose status is 0. */
export function responseOf(error: unknown): AxiosResponse | undefined {
  const response = field(error, 'response');
  return field(response, 'status') ? (response as AxiosResponse) : undefined;
}

export function kindOfError(error: unknown, status = 0): FailureKind {
  const message = String(field(error, 'message'));
  // XHR reports the browser's own abort (stop button, navigation) with the code of a timeout.
  if (message === 'Request aborted') return 'other';
  if (message === 'stream has been aborted' || isCutBodyWordedAsLimit(error, message)) {
    return 'network';
  }
  // A 2xx comes with an error if `validateStatus` refused it, but also if it could not be decoded.
  const isRefused = status >= 300 || (status > 0 && message.includes('status code'));
  return transportKind(error) ?? (isRefused ? 'status' : 'other');
}

/** axios up to 1.6 reports a body that was cut short as one that is over `maxContentLength`. */
function isCutBodyWordedAsLimit(error: unknown, message: string): boolean {
  const limit = Number(/^maxContentLength size of (\S+) exceeded/.exec(message)?.[1]);
  const incoming = field(field(error, 'request'), 'res');
  const declared = Number(field(field(incoming, 'headers'), 'content-length'));
  const mayExpand = /content-encoding/i.test(String(field(incoming, 'rawHeaders')));
  return limit < 0 || limit === Infinity || (declared <= limit && !mayExpand);
}

/** Whether the error proves that no server got the request, not even one that redirected it. */
export function neverLeft(error: unknown, config: RequestConfig): boolean {
  const request = (field(error, 'request') ?? {}) as Fields;
  const isFirstHop =
    // follow-redirects counts its hops, Node's own client follows none, and fetch does not say.
    request._redirectCount === 0 ||
    (config.maxRedirects === 0 && hasMethod(request, 'setHeader') && !request._redirectCount) ||
    request.redirect === 'manual' ||
    request.redirect === 'error';
  return isFirstHop && failedToConnect(error);
}
