import type { AxiosResponse } from 'axios';
import { isCancel } from '../../core/cancellation.js';
import type { Settled } from '../../core/settled.js';
import { field, isObject } from '../../core/values.js';
import type { Attempt } from '../attempt.js';
import { transformResponse } from '../transforms.js';
import { responseOf } from './failures.js';

/** Runs `transformResponse` on the response of a success or an error, as axios would. */
export function decode(attempt: Attempt, { rejected, value }: Settled): void {
  const found = rejected ? !isCancel(value) && field(value, 'response') : value;
  if (!isObject(found)) return;
  const { config } = attempt;
  const response = found as unknown as AxiosResponse;
  attempt.response = rejected ? responseOf(value) : response;
  const mayBeRetried = response.status !== 200 || attempt.call.policy.retryIfResult;
  if (mayBeRetried) attempt.rawHeaders = { ...(found.headers as object) };

  // axios's own transform puts `this.response` on the error that it throws for bad JSON.
  Reflect.set(config, 'response', response);
  try {
    response.data = transformResponse(config, response);
  } finally {
    Reflect.deleteProperty(config, 'response');
  }
}
