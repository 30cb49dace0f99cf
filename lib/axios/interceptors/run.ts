import { fulfilledWith, rejectedWith, type Settled } from '../../core/settled.js';
import type { Awaitable } from '../../core/types.js';
import { isThenable } from '../../core/values.js';
import type { RequestConfig } from '../types.js';

type Handler = (value: unknown) => unknown;

/** An interceptor as axios stores it. */
export interface Interceptor {
  fulfilled?: Handler | null;
  rejected?: Handler | null;
  synchronous?: boolean;
  runWhen?: ((config: RequestConfig) => boolean | undefined) | null;
}

export interface Interceptors {
  request: Interceptor[];
  response: Interceptor[];
}

/** Puts a time limit on an interceptor's promise. `input` is what the interceptor was given. */
export type TimeLimit = (pending: Promise<Settled>, input: Settled) => Promise<Settled>;

/** Runs one interceptor as `promise.then(fulfilled, rejected)` would. It never throws or rejects. */
export function runInterceptor(
  { fulfilled, rejected }: Interceptor,
  input: Settled,
  timeLimit: TimeLimit,
): Awaitable<Settled> {
  const handler = input.rejected ? rejected : fulfilled;
  if (typeof handler !== 'function') return input;
  try {
    const output = handler(input.value);
    if (!isThenable(output)) return fulfilledWith(output);
    return timeLimit(Promise.resolve(output).then(fulfilledWith, rejectedWith), input);
  } catch (error) {
    return rejectedWith(error);
  }
}

export async function runInterceptors(
  interceptors: Interceptor[],
  input: Settled,
  timeLimit: TimeLimit = (pending) => pending,
  onResult?: (result: Settled) => void,
): Promise<Settled> {
  // axios, too, starts only once the code that made the request has moved on.
  let result = await Promise.resolve(input);
  for (const interceptor of interceptors) {
    const output = runInterceptor(interceptor, result, timeLimit);
    result = isThenable(output) ? await output : output;
    onResult?.(result);
  }
  return result;
}
