import type { AxiosResponse } from 'axios';
import { check } from '../../core/check.js';
import { isRecord, type Fields } from '../../core/values.js';
import type { HeadersClass } from '../request/headers.js';
import type { RequestConfig } from '../types.js';

/** Makes a whole response of the partial one that a fallback returns. */
export function fallbackResponse(
  answer: unknown,
  config: RequestConfig,
  Headers?: HeadersClass,
): AxiosResponse {
  check('the result of fallback', answer, [isRecord, 'a partial response, such as { data }']);
  const { status = 200, headers = {}, ...rest } = answer as Fields;
  return {
    data: undefined,
    statusText: status === 200 ? 'OK' : '',
    ...rest,
    status,
    headers: Headers ? new Headers(headers) : headers,
    config,
  } as AxiosResponse;
}
