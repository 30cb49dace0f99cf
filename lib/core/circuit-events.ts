// The hook by which a circuit tells `logRetries` and `openTelemetry` of an outage. It is internal.

export const ON_CIRCUIT = /* @__PURE__ */ Symbol.for('axios-retry-policy.circuit');

/** An outage begins or ends. The circuit's key is left out, since it may be a secret. */
export type CircuitEvent =
  | { state: 'open'; origin: string }
  | { state: 'closed'; origin: string; elapsed: number; refused: number };

export interface CircuitObserver {
  [ON_CIRCUIT](event: CircuitEvent): unknown;
}

export const observesCircuits = (plugin: object): plugin is CircuitObserver => ON_CIRCUIT in plugin;
