// Responses whose headers arrived, but whose body did not or could not be read.
import axios, { type AxiosResponse } from 'axios';
import { rejectedWith, type Settled } from '../../core/settled.js';
import { field } from '../../core/values.js';
import type { RequestConfig } from '../types.js';
import { CUT_BODY_MESSAGE } from './failures.js';
import { fetchResponseTo } from './fetch-response.js';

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

/** The status and headers that came before an error, where axios has left them off it. */
export function responseBefore(error: unknown, config: RequestConfig): AxiosResponse | undefined {
  const request = field(error, 'request');
  const fetched = fetchResponseTo(request);
  const incoming = field(request, 'res');
  const status = fetched?.status ?? field(incoming, 'statusCode');
  if (!status) return undefined;
  // A stub of fetch may answer with plain headers, or with none.
  const headers = fetched
    ? Object.fromEntries(Array.from((fetched as Partial<Response>).headers ?? []))
    : field(incoming, 'headers');
  return { status, headers, config, request } as AxiosResponse;
}
