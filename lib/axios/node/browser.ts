// What browsers and Workers get in place of index.ts. Each answer is the one that retries less.
export { readRetryAfter as retryAfterHeader } from '../../http/retry-after.js';

export const AGENT_ERRORS = [];
export const rejectCutBody = <T>(raw: T): T => raw;

/** There is no such thing here, or nothing to do. */
const nothing = () => undefined;

export {
  nothing as awaitsSocket,
  nothing as checkUnread,
  nothing as closeStaleSockets,
  nothing as copyNodeForm,
  nothing as finalUrlOf,
  nothing as headOf,
  nothing as isCutBody,
  nothing as isNodeForm,
  nothing as isSentForm,
  nothing as isUploading,
  nothing as neverLeft,
  nothing as releaseFailure,
  nothing as streamsOfForm,
  nothing as watchBodyStream,
};
