// Node's own request behind an axios error, and its sockets.
import { field, type Fields } from '../../core/values.js';
import { transportKind } from '../../http/transport-errors.js';
import { closeStream } from '../streams.js';

/** As much of Node's `ClientRequest` as is needed here. */
interface NodeRequest {
  host: string;
  reusedSocket: boolean;
  res: unknown;
  agent: { freeSockets?: Record<string, object[]> };
  getHeader(name: string): unknown;
}

/** Node's own request behind an error. follow-redirects wraps the one to the latest URL. */
export function nodeRequestOf(error: unknown): Fields {
  const request = field(error, 'request');
  return Object(field(request, '_currentRequest') ?? request) as Fields;
}

/** The status and headers of the response to a request, if they have arrived. */
export function headOf(request: unknown): { status?: unknown; headers?: unknown } | undefined {
  const incoming = field(request, 'res');
  return { status: field(incoming, 'statusCode'), headers: field(incoming, 'headers') };
}

/** The URL at which a request ended, if follow-redirects has counted a redirect. */
export function finalUrlOf({ _redirectable, res }: Fields): string | undefined {
  return field(_redirectable, '_redirectCount') ? String(field(res, 'responseUrl')) : undefined;
}

/** A server may answer before it has read the body, and the rest of that would hold the socket. */
export const isUploading = (request: unknown): boolean =>
  field(request, 'writableFinished') === false;

/** Whether Node still holds the request's bytes, because its agent has given it no socket. */
export function awaitsSocket(error: unknown): boolean {
  const { socket, outputSize } = nodeRequestOf(error);
  return !socket && !!outputSize;
}

/**
 * If a reused keep-alive socket was reset, the others to that server are likely to be as stale.
 * Closing the idle ones gives the retry a new connection.
 */
export function closeStaleSockets(error: unknown): void {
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
