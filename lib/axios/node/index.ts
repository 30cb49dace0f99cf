// What only Node needs. The `browser` field in package.json has bundlers take browser.ts in place
// of this file, so the rest of the package imports nothing else from this folder.
export { retryAfterHeader } from '../../http/retry-after.js';
export { transportKind } from './agent-errors.js';
export { checkUnread, watchBodyStream } from './body-stream.js';
export { isCutBody, rejectCutBody } from './cut-bodies.js';
export { copyNodeForm, isNodeForm, isSentForm, streamsOfForm } from './form-data.js';
export { lendPrototype } from './mock-adapter.js';
export { keepAbortError, lookForProof } from './never-left.js';
export { closeStaleSockets, finalUrlOf, headOf, isUploading } from './sockets.js';
export { releaseFailure } from './waiting.js';

/** Node is no browser, whatever its globals say: servers fake `window`. */
export const isInBrowser = (): boolean => false;
