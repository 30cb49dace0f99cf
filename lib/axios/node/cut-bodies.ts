// How axios's http adapter reports, or fails to report, a body that was cut short.
import axios, { type AxiosResponse } from 'axios';
import { rejectedWith, type Settled } from '../../core/settled.js';
import { field } from '../../core/values.js';
import type { RequestConfig } from '../types.js';

const CUT_BODY_MESSAGE = 'stream has been aborted';
/** axios 0.28 to 0.35 give this the code of a timeout. */
const OLDER_MESSAGE = 'response stream aborted';

export const isCutBody = (error: unknown, message: string): boolean =>
  message === CUT_BODY_MESSAGE ||
  message === OLDER_MESSAGE ||
  isCutBodyWordedAsLimit(error, message);

/** axios up to 1.6 reports a body that was cut short as one that is over `maxContentLength`. */
function isCutBodyWordedAsLimit(error: unknown, message: string): boolean {
  const limit = Number(/^maxContentLength size of (\S+) exceeded/.exec(message)?.[1]);
  const incoming = field(field(error, 'request'), 'res');
  const declared = Number(field(field(incoming, 'headers'), 'content-length'));
  const mayExpand = /content-encoding/i.test(String(field(incoming, 'rawHeaders')));
  return limit < 0 || limit === Infinity || (declared <= limit && !mayExpand);
}

/**
 * axios resolves with an HTTP/2 body that was cut. This gives it the error of a cut HTTP/1 body.
 * `Content-Length` cannot tell, because axios unpacks the body and drops `Content-Encoding`.
 */
export function rejectCutBody(raw: Settled, config: RequestConfig): Settled {
  const request = field(raw.value, 'request');
  if (raw.rejected || !field(request, 'rstCode')) return raw;
  const response = { ...(raw.value as AxiosResponse), data: undefined };
  return rejectedWith(
    new axios.AxiosError(CUT_BODY_MESSAGE, 'ERR_BAD_RESPONSE', config, request, response),
  );
}
