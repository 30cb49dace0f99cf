import { field, isObject } from '../../core/values.js';
import type { Attempt } from '../attempt.js';
import { closeStaleSockets, isUploading } from '../node/index.js';
import { closeStream, responseStream } from '../streams.js';

/** Frees the sockets and files that an attempt still holds, once the caller will not get it. */
export function discard(attempt: Attempt): void {
  const { response, error, bodyStreams } = attempt;
  attempt.isDiscarded = true;
  const request = field(response ?? error, 'request');
  const incoming = responseStream(response);
  if (incoming ?? (bodyStreams.length > 0 || isUploading(request))) {
    // Closing a stream does not always reach its socket: a decoder or a limit may stand between.
    [incoming, ...bodyStreams, request].filter(isObject).forEach(closeStream);
  }
  attempt.abortRequest?.();
  closeStaleSockets(error);
}
