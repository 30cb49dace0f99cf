// Responses whose headers arrived, but whose body did not or could not be read.
import type { AxiosResponse } from 'axios';
import { field } from '../../core/values.js';
import { headOf } from '../node/index.js';
import type { RequestConfig } from '../types.js';
import { fetchResponseTo } from './fetch-response.js';

/** The status and headers that came before an error, where axios has left them off it. */
export function responseBefore(error: unknown, config: RequestConfig): AxiosResponse | undefined {
  const request = field(error, 'request');
  const fetched = fetchResponseTo(request);
  // A stub of fetch may answer with plain headers, or with none.
  const head = fetched
    ? {
        status: fetched.status,
        headers: Object.fromEntries(Array.from((fetched as Partial<Response>).headers ?? [])),
      }
    : headOf(request);
  return head?.status ? ({ ...head, config, request } as AxiosResponse) : undefined;
}
