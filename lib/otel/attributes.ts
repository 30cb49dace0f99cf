// The attributes that OpenTelemetry's semantic conventions define, for a call.
import type { Attributes } from '@opentelemetry/api';
import type { PluginContext } from '../axios/types.js';
import type { Call } from '../core/call.js';
import type { PluginCall } from '../core/plugin.js';
import { field, isObject } from '../core/values.js';
import { failureLabel, isWord } from '../labels/failure.js';
import { targetOf } from '../labels/target.js';

/** What the conventions put in place of a value that would be one too many. */
export const OTHER = '_OTHER';

const KNOWN_METHODS = /^(GET|HEAD|POST|PUT|PATCH|DELETE|OPTIONS|TRACE|CONNECT|QUERY)$/;
const DEFAULT_PORTS: Record<string, number> = { 'http:': 80, 'https:': 443 };
const UNIX_SOCKET = 'unix:';

export interface RequestAttributes extends Attributes {
  'http.request.method'?: string;
  'server.address'?: string;
  'server.port'?: number;
  'retry.origin'?: string;
}

/** The request's method and server. Under `retryCall` there is no request, and so none of them. */
export function requestAttributes({ config }: PluginContext): RequestAttributes {
  if (!config) return {};
  const method = String(config.method).toUpperCase();
  const { origin } = targetOf(config);
  return {
    'http.request.method': KNOWN_METHODS.test(method) ? method : OTHER,
    ...(origin && { 'retry.origin': origin, ...serverAttributes(origin) }),
  };
}

function serverAttributes(origin: string): RequestAttributes {
  if (origin.startsWith(UNIX_SOCKET)) return { 'server.address': origin.slice(UNIX_SOCKET.length) };
  const { hostname, port, protocol } = new URL(origin);
  return {
    // Only a URL puts an IPv6 address in brackets.
    'server.address': hostname.replace(/^\[|\]$/g, ''),
    'server.port': port ? Number(port) : DEFAULT_PORTS[protocol],
  };
}

/** The value of `error.type`: the status, the error's code, its class, or else the kind. */
export function errorType(context: PluginContext, call: PluginCall): string {
  const { error, response } = context;
  // A hook that throws stops the call with its own error, which the last status may not describe.
  const isFromHook =
    (call as Partial<Call>).hasHookThrown &&
    field(field(error, 'response'), 'status') !== response?.status;
  return failureLabel(isFromHook ? { ...context, response: undefined } : context, classOf(error));
}

function classOf(error: unknown): string | undefined {
  if (!isObject(error)) return undefined;
  const className = field(error.constructor, 'name');
  // These classes serve many kinds of error, which `name` tells apart, as in `TimeoutError`.
  const name = className === 'Error' || className === 'DOMException' ? error.name : className;
  return isWord(name) && className !== 'Object' ? name : undefined;
}
