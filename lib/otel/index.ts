import {
  SpanKind,
  SpanStatusCode,
  context as activeContext,
  metrics,
  trace,
  type Attributes,
  type Context,
  type MeterProvider,
  type Span,
  type TracerProvider,
} from '@opentelemetry/api';
import type { PluginContext, RetryPlugin } from '../axios/types.js';
import { checkOptions, withMethods } from '../core/check.js';
import type { PluginCall } from '../core/plugin.js';
import { failureLabel } from '../plugins/support/failure-label.js';
import { targetOf } from '../plugins/support/target.js';

const SCOPE = 'axios-retry-policy';
const KNOWN_METHODS = /^(GET|HEAD|POST|PUT|PATCH|DELETE|OPTIONS|TRACE|CONNECT|QUERY)$/;
const WAIT_BUCKETS_IN_SECONDS = [0.01, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 120];

interface TelemetryOptions {
  /** Default: the global provider. */
  tracerProvider?: TracerProvider;
  /** Default: the global provider. */
  meterProvider?: MeterProvider;
}

/**
 * Reports to OpenTelemetry: an internal span for each call with an event for each retry, the
 * counters `retry.calls`, `retry.attempts` and `retry.retries`, and the histogram `retry.wait`,
 * in seconds. No URL path, query, header or error message is recorded.
 */
export function openTelemetry(options: TelemetryOptions = {}): RetryPlugin {
  checkOptions('openTelemetry', options, {
    tracerProvider: withMethods(['getTracer'], 'a TracerProvider'),
    meterProvider: withMethods(['getMeter'], 'a MeterProvider'),
  });
  const traced = new WeakMap<PluginCall, { span: Span; scope: Context }>();

  // Unlike a tracer, a meter that is made before the SDK starts stays silent for good.
  let meters: { provider: MeterProvider; made: ReturnType<typeof createInstruments> } | undefined;
  const instruments = () => {
    const provider = options.meterProvider ?? metrics.getMeterProvider();
    if (meters?.provider !== provider) meters = { provider, made: createInstruments(provider) };
    return meters.made;
  };

  const finish = (context: PluginContext, call: PluginCall, outcome: string) => {
    instruments().calls.add(1, { ...methodLabel(context), 'retry.outcome': outcome });
    const span = traced.get(call)?.span;
    const { origin } = targetOf(context.config);
    span?.setAttributes({ 'retry.attempts': context.attempt, 'retry.outcome': outcome });
    if (origin) span?.setAttribute('retry.origin', origin);
    if (outcome !== 'success' && outcome !== 'canceled') {
      span?.setAttribute('error.type', failureLabel(context));
      span?.setStatus({ code: SpanStatusCode.ERROR, message: outcome });
    }
    span?.end();
  };

  return {
    onCall(context, call) {
      const attributes = methodLabel(context);
      const name = `retry ${String(attributes['http.request.method'] ?? 'call')}`;
      const tracer = (options.tracerProvider ?? trace).getTracer(SCOPE);
      const span = tracer.startSpan(name, { kind: SpanKind.INTERNAL, attributes });
      traced.set(call, { span, scope: trace.setSpan(activeContext.active(), span) });
    },
    wrap: (send, call) =>
      activeContext.with(traced.get(call)?.scope ?? activeContext.active(), send),
    onAttempt(context) {
      instruments().attempts.add(1, methodLabel(context));
    },
    onRetry(context, call) {
      const labels = { ...methodLabel(context), 'retry.kind': context.kind };
      instruments().retries.add(1, labels);
      instruments().wait.record(context.delay / 1000, labels);
      traced.get(call)?.span.addEvent('retry', {
        'retry.attempt': context.attempt,
        'retry.kind': context.kind,
        'retry.delay_ms': context.delay,
        'error.type': failureLabel(context),
      });
    },
    onSuccess: (context, call) => finish(context, call, 'success'),
    onGiveUp: (context, call) => finish(context, call, context.reason),
  };
}

function createInstruments(provider: MeterProvider) {
  const meter = provider.getMeter(SCOPE);
  return {
    calls: meter.createCounter('retry.calls', { description: 'Calls that ended', unit: '{call}' }),
    attempts: meter.createCounter('retry.attempts', {
      description: 'Attempts sent',
      unit: '{attempt}',
    }),
    retries: meter.createCounter('retry.retries', {
      description: 'Retries decided on',
      unit: '{retry}',
    }),
    wait: meter.createHistogram('retry.wait', {
      description: 'Waits before a retry',
      unit: 's',
      advice: { explicitBucketBoundaries: WAIT_BUCKETS_IN_SECONDS },
    }),
  };
}

function methodLabel({ config }: PluginContext): Attributes {
  if (!config) return {};
  const method = String(config.method).toUpperCase();
  return { 'http.request.method': KNOWN_METHODS.test(method) ? method : '_OTHER' };
}
