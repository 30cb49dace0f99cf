// The attributes of a call. Those outside `retry.` are from OpenTelemetry's semantic conventions.
import type { Attributes } from '@opentelemetry/api';
import type { PluginContext } from '../axios/types.js';
import { internalsOf } from '../core/call-internals.js';
import type { PluginCall } from '../core/plugin.js';
import { field, isObject } from '../core/values.js';
import { decidingOption, timesOf, wasHeld } from '../labels/explanation.js';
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
    ...(origin && { 'retry.origin': origin }),
    ...serverAttributes(origin),
  };
}

export function serverAttributes(origin: string): RequestAttributes {
  if (!origin) return {};
  if (origin.startsWith(UNIX_SOCKET)) return { 'server.address': origin.slice(UNIX_SOCKET.length) };
  const { hostname, port, protocol } = new URL(origin);
  return {
    // Only a URL puts an IPv6 address in brackets.
    'server.address': hostname.replace(/^\[|\]$/g, ''),
    'server.port': port ? Number(port) : DEFAULT_PORTS[protocol],
  };
}

/** Whether a call that has ended was sent, why it was not retried, and where its time went. */
export function explainingAttributes(context: PluginContext, call: PluginCall): Attributes {
  const attributes: Attributes = {};
  const decidedBy = decidingOption(context, call);
  if (decidedBy) attributes['retry.decided_by'] = decidedBy;
  if (internalsOf(call).state?.unsent) attributes['retry.unsent'] = true;
  const times = timesOf(call);
  for (const [name, ms] of wasHeld(times) ? Object.entries(times) : []) {
    attributes[`retry.${name.replace('inFlight', 'in_flight')}_ms`] = ms;
  }
  return attributes;
}

/** The value of `error.type`: the status, the error's code, its class, or else the kind. */
export function errorType(context: PluginContext, call: PluginCall): string {
  const { error, response } = context;
  // A hook that throws stops the call with its own error, which the last status may not describe.
  const isFromHook =
    internalsOf(call).hasHookThrown &&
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
