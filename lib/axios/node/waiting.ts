// Node's request and its parser are most of the memory of a call that waits to retry.
import axios, { type AxiosError, type AxiosResponse } from 'axios';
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
  const fields = fieldsOf(error);
  // axios's config has no prototype, which makes V8 store it at several times the size.
  const config = { ...attempt.config };
  const response = { ...error.response, config, request: undefined };
  const [weakError, weakConfig] = [new WeakRef(error), new WeakRef(attempt.config)];
  outcome.value = details.error = details.response = undefined;
  attempt.error = attempt.response = attempt.rawHeaders = undefined;
  details.config = attempt.config = config;
  return () => {
    details.config = attempt.config = response.config = weakConfig.deref() ?? config;
    const back = weakError.deref() ?? errorFrom(fields, response);
    outcome.value = details.error = back;
    details.response = back.response;
  };
}

/** Three of these hold Node's request. The stack is large, and names only frames of Node and axios. */
const LEFT_OUT = ['config', 'request', 'response', 'stack'];

/** An error's own fields, which an interceptor may have added to. Descriptors would take more memory. */
function fieldsOf(error: object) {
  const names = Object.getOwnPropertyNames(error).filter((name) => !LEFT_OUT.includes(name));
  const enumerable = Object.keys(error);
  return {
    values: Object.fromEntries(names.map((name) => [name, field(error, name)])),
    hidden: names.filter((name) => !enumerable.includes(name)),
  };
}

function errorFrom({ values, hidden }: ReturnType<typeof fieldsOf>, response: AxiosResponse) {
  const error = new axios.AxiosError(
    values.message as string,
    undefined,
    response.config,
    undefined,
    response,
  );
  Object.assign(error, values);
  for (const name of hidden) Object.defineProperty(error, name, { enumerable: false });
  return error;
}
