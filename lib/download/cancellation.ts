import axios from 'axios';
import type { RequestConfig } from '../axios/types.js';
import { isCancel, isCanceled, onCancel, type CancelSource } from '../core/cancellation.js';
import { ignore } from '../core/values.js';

/** Like `onCancel`, but calls back at once for a source that is cancelled already. */
export function whenCanceled(source: CancelSource, callback: () => void): () => void {
  if (!isCanceled(source)) return onCancel(source, callback);
  callback();
  return ignore;
}

/** A cancel token's own error, or else a `CanceledError`. */
export const canceledError = ({ reason }: CancelSource, config: RequestConfig): unknown =>
  isCancel(reason) ? reason : Object.assign(new axios.CanceledError(), { config });
