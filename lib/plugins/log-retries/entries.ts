// What `logRetries` writes: a line for people, and the same facts as fields for a search.
import type { PluginContext } from '../../axios/types.js';
import { internalsOf } from '../../core/call-internals.js';
import type { CircuitEvent } from '../../core/circuit-events.js';
import type { PluginCall } from '../../core/plugin.js';
import type { WithDelay, WithReason } from '../../core/types.js';
import type { Fields } from '../../core/values.js';
import { decidingOption, timesOf, wasHeld } from '../../labels/explanation.js';
import { failureLabel } from '../../labels/failure.js';
import { printable } from '../../labels/printable.js';
import { targetOf } from '../../labels/target.js';

export interface Entry {
  line: string;
  fields: Fields;
}

const LONGEST_TEXT = 200;

/** Text from a user or a server stays on one line, and cannot flood the log. */
const loggable = (text: string) => printable(text).slice(0, LONGEST_TEXT);

/** Leaves out the fields that do not apply. */
const present = (fields: Fields) =>
  Object.fromEntries(Object.entries(fields).filter(([, value]) => value || value === 0));

export function retryEntry(context: WithDelay<PluginContext>, call: PluginCall): Entry {
  const delay = Math.round(context.delay);
  return callEntry(context, call, [`retrying in ${delay} ms`], { event: 'retry', delay });
}

export function giveUpEntry(context: WithReason<PluginContext>, call: PluginCall): Entry {
  const { reason } = context;
  const { policy, state } = internalsOf(call);
  const decidedBy = decidingOption(context, call);
  const unsent = state?.unsent;
  const remarks = [`giving up (${reason})`];
  if (decidedBy) remarks.push(`decided by ${decidedBy}`);
  if (reason === 'retries-exhausted' && policy?.retries === 0) remarks.push('retries are off');
  if (unsent) remarks.push('never sent');
  return callEntry(context, call, remarks, { event: 'give-up', reason, decidedBy, unsent });
}

export function circuitEntry(event: CircuitEvent): Entry {
  const origin = loggable(event.origin);
  const where = origin && ` for ${origin}`;
  if (event.state === 'open') {
    return { line: `Circuit opened${where}`, fields: present({ event: 'circuit-open', origin }) };
  }
  const { refused } = event;
  const elapsed = Math.round(event.elapsed);
  return {
    line: `Circuit closed${where} after ${elapsed} ms; ${refused} refused`,
    fields: present({ event: 'circuit-closed', origin, elapsed, refused }),
  };
}

/** Names the request and its failure, then gives the `remarks` and, if it was held, its times. */
function callEntry(
  context: PluginContext,
  call: PluginCall,
  remarks: string[],
  own: Fields,
): Entry {
  const { attempt, kind } = context;
  const request = requestOf(context);
  const failure = failureLabel(context);
  const elapsed = Math.round(context.elapsed);
  const times = timesOf(call);

  const subject = request ? loggable(`${request.method} ${request.origin}${request.path}`) : 'Call';
  const verb = kind === 'result' ? 'was answered' : 'failed';
  const parts = [`${subject} ${verb} on attempt ${attempt} (${failure})`, ...remarks];
  if (wasHeld(times)) {
    const shares = Object.entries(times).map(([name, ms]) => `${ms} ${name}`);
    parts.push(`took ${elapsed} ms (${shares.join(', ').replace('inFlight', 'in flight')})`);
  }
  const fields = present({ ...own, ...request, attempt, failure, elapsed, ...times });
  return { line: parts.join('; '), fields };
}

function requestOf({ config }: PluginContext) {
  if (!config) return undefined;
  const { origin, path } = targetOf(config);
  return {
    method: loggable(String(config.method).toUpperCase()),
    origin: loggable(origin),
    // Some servers keep a session id in the path, after a semicolon.
    path: loggable(path.replace(/;.*/, '')),
  };
}
