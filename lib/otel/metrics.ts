import type { Attributes, MeterProvider } from '@opentelemetry/api';
import { OTHER, type RequestAttributes } from './attributes.js';

export const SCOPE = 'axios-retry-policy';

const BUCKETS_IN_SECONDS = [0.01, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 120];
/** Each address makes series that are kept for good, and a webhook sender meets countless hosts. */
const MAX_ADDRESSES = 100;
/** An error's code is any word that its author chose, and may hold an id. */
const MAX_ERROR_NAMES = 50;
const STATUS = /^[1-5]\d\d$/;

/** Returns a function that passes the first `most` different values on, and no later ones. */
function boundedTo(most: number): (value: string) => string {
  const known = new Set<string>();
  return (value) => {
    if (known.size < most) known.add(value);
    return known.has(value) ? value : OTHER;
  };
}

function createMetrics(provider: MeterProvider) {
  const meter = provider.getMeter(SCOPE);
  const counter = (name: string, description: string, unit: string) =>
    meter.createCounter(name, { description, unit });
  const seconds = (name: string, description: string) =>
    meter.createHistogram(name, {
      description,
      unit: 's',
      advice: { explicitBucketBoundaries: BUCKETS_IN_SECONDS },
    });
  const boundAddress = boundedTo(MAX_ADDRESSES);
  const boundErrorName = boundedTo(MAX_ERROR_NAMES);

  return {
    calls: counter('retry.calls', 'Calls that ended', '{call}'),
    attempts: counter('retry.attempts', 'Attempts sent', '{attempt}'),
    retries: counter('retry.retries', 'Retries decided on', '{retry}'),
    wait: seconds('retry.wait', 'Waits before a retry'),
    timeInQueue: seconds('retry.time_in_queue', 'Time that limits held a call back'),
    transitions: counter('retry.circuit.transitions', 'Outages begun and ended', '{transition}'),

    /** The labels that every metric has. The number of their values is bounded. */
    labelsOf: (request: RequestAttributes): Attributes => {
      const { 'http.request.method': method, 'server.address': address } = request;
      return {
        ...(method && { 'http.request.method': method }),
        ...(address && { 'server.address': boundAddress(address) }),
      };
    },

    /** The label of a failure. Other names never crowd a status out. */
    errorLabel: (type: string): Attributes => ({
      'error.type': STATUS.test(type) ? type : boundErrorName(type),
    }),
  };
}

type Metrics = ReturnType<typeof createMetrics>;
const byProvider = new WeakMap<MeterProvider, Metrics>();

/** The instruments of a provider. All plugins share them, so that one bound holds for all. */
export function metricsOf(provider: MeterProvider): Metrics {
  const made = byProvider.get(provider) ?? createMetrics(provider);
  byProvider.set(provider, made);
  return made;
}
