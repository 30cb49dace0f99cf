// What browsers and Workers get in place of index.ts. Each answer is the one that retries less.
export { readRetryAfter as retryAfterHeader } from '../../http/retry-after.js';
export { transportKind } from '../../http/transport-errors.js';

export function rejectCutBody<T>(raw: T): T {
  return raw;
}

/** An edge server gets this build too, but it has no XHR. */
export const isInBrowser = (): boolean => typeof XMLHttpRequest !== 'undefined';

/** There is no such thing here, or nothing to do. */
function nothing(): void {
  // A bundler drops the calls of an empty function.
}

export {
  nothing as checkUnread,
  nothing as closeStaleSockets,
  nothing as copyNodeForm,
  nothing as finalUrlOf,
  nothing as headOf,
  nothing as isCutBody,
  nothing as isNodeForm,
  nothing as isSentForm,
  nothing as isUploading,
  nothing as keepAbortError,
  nothing as lendPrototype,
  nothing as lookForProof,
  nothing as releaseFailure,
  nothing as streamsOfForm,
  nothing as watchBodyStream,
};
