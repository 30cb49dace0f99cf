// Node's request and its parser are most of the memory of a call that waits to retry.
import axios, { type AxiosError } from 'axios';
import type { Outcome } from '../../core/operation.js';
import { field } from '../../core/values.js';
import type { Attempt } from '../attempt.js';

/**
 * Lets go of the failure until the returned function is called. That puts the error back or, if it
 * has been collected, a copy without `request`. Only `handle.stop()` can then want it: if a hook or
 * a plugin's refusal may, nothing is let go.
 */
export function releaseFailure(attempt: Attempt, outcome: Outcome): (() => void) | undefined {
  const { beforeRetry, body, plugins } = attempt.call.policy;
  const error = attempt.error as AxiosError | undefined;
  if (beforeRetry ?? body ?? plugins.some((plugin) => !!plugin.admit)) return undefined;
  if (outcome.value !== error || !error?.response || !field(error.request, 'res')) return undefined;

  const { details } = outcome;
  // An interceptor may have added fields. The three that hold Node's request are left out.
  const fields: PropertyDescriptorMap = Object.getOwnPropertyDescriptors(error);
  for (const name of ['config', 'request', 'response']) Reflect.deleteProperty(fields, name);
  // axios's config has no prototype, which makes V8 store it at several times the size.
  const config = { ...attempt.config };
  const response = { ...error.response, config, request: undefined };
  const [weakError, weakConfig] = [new WeakRef(error), new WeakRef(attempt.config)];
  outcome.value = details.error = details.response = undefined;
  attempt.error = attempt.response = attempt.rawHeaders = undefined;
  details.config = attempt.config = config;
  return () => {
    details.config = attempt.config = response.config = weakConfig.deref() ?? config;
    const back =
      weakError.deref() ??
      Object.defineProperties(
        new axios.AxiosError('', '', response.config, undefined, response),
        fields,
      );
    outcome.value = details.error = back;
    details.response = back.response;
  };
}
