import { field, isObject } from '../../core/values.js';
import { transportKind } from '../../http/transport-errors.js';
import type { Attempt } from '../attempt.js';
import { closeStream, responseStream } from '../streams.js';
import { nodeRequestOf } from './failures.js';

/** As much of Node's `ClientRequest` as is needed here. */
interface NodeRequest {
  host: string;
  reusedSocket: boolean;
  res: unknown;
  agent: { freeSockets?: Record<string, object[]> };
  getHeader(name: string): unknown;
}

/**
 * Frees the sockets and files that an attempt still holds, once the caller will not get it.
 * Returns whether that closed a response stream.
 */
export function discard(attempt: Attempt): boolean {
  const { response, error, bodyStreams } = attempt;
  attempt.isDiscarded = true;
  const request = field(response ?? error, 'request');
  const incoming = responseStream(response);
  // A server may answer before it has read the body, and the rest of it would hold the socket.
  const isUploading = bodyStreams.length > 0 || field(request, 'writableFinished') === false;
  if (incoming ?? isUploading) {
    // Closing a stream does not always reach its socket: a decoder or a limit may stand between.
    [incoming, ...bodyStreams, request].filter(isObject).forEach(closeStream);
  }
  attempt.abortRequest?.();
  closeStaleSockets(error);
  return !!incoming;
}

/**
 * If a reused keep-alive socket was reset, the others to that server are likely to be as stale.
 * Closing the idle ones gives the retry a new connection.
 */
function closeStaleSockets(error: unknown): void {
  const request = nodeRequestOf(error) as Partial<NodeRequest>;
  if (!request.reusedSocket || request.res || transportKind(error) !== 'network') return;
  // An agent names its pools `host:port:…`. Only the Host header has the port, unless that is the
  // default or the header names another host; then all ports of the host are closed.
  const host = `${String(request.host)}:`;
  const header = `${String(request.getHeader?.('host'))}:`;
  const prefix = header.startsWith(host) ? header : host;
  for (const [name, sockets] of Object.entries(request.agent?.freeSockets ?? {})) {
    if (name.startsWith(prefix)) sockets.forEach(closeStream);
  }
}
