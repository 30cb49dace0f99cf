import type { RetryPlugin } from '../../axios/types.js';
import { FUNCTION, checkOptions } from '../../core/check.js';
import { observe } from '../../core/observe.js';
import type { PluginCall } from '../../core/plugin.js';
import { REFUSING } from '../shared/admit-order.js';
import { Circuit, type CircuitPermit, type CircuitSettings, type CircuitState } from './circuit.js';
import { warnIfOnlyLooser } from './looser-breaker.js';
import { Keyed } from '../shared/keyed.js';
import {
  AT_LEAST_ONE,
  KEY_RULES,
  POSITIVE,
  SHARE,
  keyOf,
  type KeyOption,
} from '../shared/options.js';

interface BreakerOptions extends KeyOption {
  /** The share of attempts that must fail to open it, leaving out failed retries. Default: 0.5. */
  failureRatio?: number;
  /** The fewest attempts in the window, retries included, for `failureRatio` to count. Default: 20. */
  minimumAttempts?: number;
  /** How far back attempts count, in ms. Default: 10,000. */
  window?: number;
  /** Also opens the circuit after this many failures in a row. Default: off. */
  consecutiveFailures?: number;
  /** How long the circuit refuses before it probes, in ms. Default: 5,000. */
  openFor?: number;
  /** How many attempts test the server; all must succeed to close the circuit. Default: 1. */
  probes?: number;
  /** Observes each change of state. */
  onStateChange?: (change: { key: string; from: CircuitState; to: CircuitState }) => unknown;
}

/** A quiet process never reaches `minimumAttempts`. A user who sets a count has chosen their own. */
const HANGS_IN_TURN = 5;

/** A plugin whose circuits can be read and reset. */
export interface CircuitBreaker extends RetryPlugin {
  /** The state of one circuit. By default the key is an origin, such as `https://example.com`. */
  state(key: string): CircuitState;
  /** The state of every circuit in recent use. */
  states(): Map<string, CircuitState>;
  /** Closes one circuit, or all of them, and forgets their failures. */
  reset(key?: string): void;
}

/**
 * Stops sending to a server that keeps failing, and refuses with `ERR_CIRCUIT_OPEN` until a probe
 * succeeds. Defaults: opens when half of at least 20 attempts in 10,000 ms fail, or five calls hang
 * in turn, for 5,000 ms, per origin. Neither a 429 nor a failed retry counts in that half.
 */
export function circuitBreaker(options: BreakerOptions = {}): CircuitBreaker {
  checkOptions('circuitBreaker', options, {
    ...KEY_RULES,
    failureRatio: SHARE,
    minimumAttempts: AT_LEAST_ONE,
    window: POSITIVE,
    consecutiveFailures: AT_LEAST_ONE,
    openFor: POSITIVE,
    probes: AT_LEAST_ONE,
    onStateChange: FUNCTION,
  });
  const settings: CircuitSettings = {
    failureRatio: options.failureRatio ?? 0.5,
    minimumAttempts: options.minimumAttempts ?? 20,
    window: options.window ?? 10_000,
    consecutiveFailures: options.consecutiveFailures ?? Infinity,
    hangsInTurn:
      (options.minimumAttempts ?? options.consecutiveFailures) ? Infinity : HANGS_IN_TURN,
    openFor: options.openFor ?? 5000,
    probes: options.probes ?? 1,
  };
  const circuits = new Keyed(
    (clock, key) =>
      new Circuit(clock, settings, (from, to) => {
        observe('onStateChange', () => options.onStateChange?.({ key, from, to }));
      }),
  );
  const { states } = circuits;
  const permits = new WeakMap<PluginCall, CircuitPermit>();

  return {
    ...(options.key === undefined && warnIfOnlyLooser(settings)),
    protection: 'circuitBreaker',
    admitOrder: REFUSING,
    admit(context, call) {
      const circuit = circuits.get(keyOf(options, context), call.clock);
      circuit.reports.noteCall(context, call);
      const answer = circuit.admit(context);
      if ('onSent' in answer) permits.set(call, answer);
      else circuit.reports.noteRefusal();
      return answer;
    },
    onAttempt(_, call) {
      permits.get(call)?.onSent();
      permits.delete(call);
    },
    // A call need not sit out a wait only to be refused.
    veto: (context) =>
      states.get(keyOf(options, context))?.isOpenAfter(context.delay) ? 'circuit-open' : undefined,
    state: (key) => circuits.find(key)?.state ?? 'closed',
    states() {
      circuits.sweep();
      return new Map([...states].map(([key, circuit]) => [key, circuit.state]));
    },
    reset(key) {
      for (const circuit of key === undefined ? states.values() : [states.get(key)])
        circuit?.close();
    },
  };
}
