import axios, { type AxiosResponse } from 'axios';
import { createAbortController, createPlainController } from '../../core/abort-controller.js';
import { onCancel } from '../../core/cancellation.js';
import { fulfilledWith, rejectedWith, unwrap } from '../../core/settled.js';
import { hasTimeLimit, withinTimeLimit } from '../../core/time-limit.js';
import { field, ignore, isObject } from '../../core/values.js';
import type { Attempt } from '../attempt.js';
import { isDefaultAdapter } from '../hook/first-dispatch.js';
import type { AxiosAccess, Dispatch } from '../hook/types.js';
import { keepAbortError } from '../node/index.js';
import { discard } from '../response/discard.js';
import { responseStream } from '../streams.js';
import { configsToSend } from './configs-to-send.js';
import type { Sender } from './sender.js';

/** Sends an encoded request, and settles as its adapter does: `transformResponse` has not run. */
export function send(
  attempt: Attempt,
  access: AxiosAccess,
  sender?: Sender,
): Promise<AxiosResponse> {
  const { call, config } = attempt;
  // A plugin's `wrap` carries async context, such as a span, that the adapter must start in.
  const dispatch = call.policy.plugins.some((one) => !!one.wrap)
    ? access.dispatchAsNewRequest
    : access.dispatch;
  attempt.wasSent = true;
  attempt.method = config.method;
  return call.startAttempt({ config }, () =>
    sender || hasTimeLimit(call)
      ? closeIfLate(attempt, (sender ?? sendClosable)(attempt, dispatch))
      : callAdapter(attempt, dispatch),
  );
}

/** Waits for the response, and closes the request if its time runs out first. */
function closeIfLate(attempt: Attempt, response: Promise<AxiosResponse>): Promise<AxiosResponse> {
  const timeoutError = (message: string, code: string) =>
    new axios.AxiosError(message, code, attempt.config);
  // The adapter's own error is a value here, so that only running out of time throws.
  const pending = response.then(fulfilledWith, rejectedWith);
  return withinTimeLimit(attempt.call, pending, timeoutError).then(
    unwrap,
    async (error: unknown) => {
      discard(attempt);
      await keepAbortError(attempt, pending);
      throw error;
    },
  ) as Promise<AxiosResponse>;
}

/** Gives the adapter a signal of our own, so that `discard` can close the request. */
export const sendClosable: Sender = (attempt, dispatch) => {
  const { config } = attempt;
  // Any other adapter may pass the signal on to `fetch`.
  const controller = isDefaultAdapter(config.adapter)
    ? createPlainController()
    : createAbortController();
  const abort = () => {
    unlink();
    controller.abort(field(config.signal, 'reason'));
  };
  const unlink = config.signal ? onCancel(config.signal, abort) : ignore;
  if (config.signal?.aborted) abort();
  // axios's fetch adapter calls `unsubscribe` when it has done with a signal. A signal that has its
  // own, as a download's does, means to stay connected.
  const unsubscribe = field(config.signal, 'unsubscribe') ?? unlink;
  const signal = Object.assign(controller.signal, { unsubscribe });
  attempt.abortRequest = abort;

  // The caller's signal must still be able to end a response that is still arriving.
  const unlinkAfter = (response: unknown) => {
    const stream = responseStream(response);
    if (stream) stream.once?.('close', unlink);
    else unlink();
  };
  const pending = callAdapter(attempt, dispatch, signal);
  pending.then(unlinkAfter, (error: unknown) => unlinkAfter(field(error, 'response')));
  return pending;
};

/** Has axios call the adapter. The response and the error get the attempt's own config back. */
async function callAdapter(
  attempt: Attempt,
  dispatch: Dispatch,
  signal?: AbortSignal,
): Promise<AxiosResponse> {
  const { config } = attempt;
  const { forAxios, forAdapter, takeBackEdits } = configsToSend(attempt, signal);
  const restoreConfig = (holder: unknown) => {
    if (isObject(holder) && (holder.config === forAxios || holder.config === forAdapter)) {
      holder.config = config;
    }
  };
  try {
    const response = await dispatch(forAxios, config);
    restoreConfig(response);
    return response;
  } catch (error) {
    restoreConfig(error);
    restoreConfig(field(error, 'response'));
    throw error;
  } finally {
    takeBackEdits?.();
  }
}
