import { isCanceled, onCancel, type CancelSource } from '../core/cancellation.js';
import { ignore } from '../core/values.js';

/** Like `onCancel`, but calls back at once for a source that is cancelled already. */
export function whenCanceled(source: CancelSource, callback: () => void): () => void {
  if (!isCanceled(source)) return onCancel(source, callback);
  callback();
  return ignore;
}
