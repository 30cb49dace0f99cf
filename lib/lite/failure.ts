// Says how an attempt failed.
import type { AxiosResponse } from 'axios';
import type { FailureKind } from '../core/types.js';
import { KNOWN_ERRORS } from './platform.js';
import type { RetryContext } from './types.js';

interface AdapterError {
  code?: string;
  message?: string;
  cause?: AdapterError;
  response?: AxiosResponse;
}

/** Fills the context in from what an adapter threw. */
export function describeError(context: RetryContext, thrown: unknown): void {
  const error = Object(thrown) as AdapterError;
  // On a network error, axios 0.27 gives the XHR as the response, and its status is 0.
  const status = error.response?.status ?? 0;
  if (status) context.response = error.response;
  context.error = thrown;
  context.kind = status >= 300 ? 'status' : kindOf(error);
}

function kindOf(error: AdapterError): FailureKind {
  // axios reports whatever fetch throws as `ERR_NETWORK`, a bad certificate included.
  const isVague = !error.code || error.code === 'ERR_NETWORK';
  const causes = isVague ? [error.cause?.cause, error.cause] : [];
  // msw gives a `Response` as the cause, which says nothing.
  const { code = '', message = '' } = causes.find((one) => one?.code ?? one?.message) ?? error;
  return KNOWN_ERRORS.find(([, pattern]) => pattern.test(`${code} ${message}`))?.[0] ?? 'other';
}
