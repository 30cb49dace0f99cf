import {
  SpanKind,
  SpanStatusCode,
  context as activeContext,
  metrics,
  trace,
  type Context,
  type MeterProvider,
  type Span,
  type TracerProvider,
} from '@opentelemetry/api';
import type { PluginContext, RetryPlugin } from '../axios/types.js';
import { internalsOf } from '../core/call-internals.js';
import { checkOptions, withMethods } from '../core/check.js';
import { ON_CIRCUIT, type CircuitObserver } from '../core/circuit-events.js';
import type { PluginCall } from '../core/plugin.js';
import {
  errorType,
  explainingAttributes,
  requestAttributes,
  serverAttributes,
} from './attributes.js';
import { SCOPE, metricsOf } from './metrics.js';

interface TracedCall {
  span: Span;
  /** The context in which attempts are sent, so that their HTTP spans nest under `span`. */
  scope: Context;
  /** Counted here, because a context's `attempt` is 1 even if nothing was sent. */
  attemptsSent: number;
}

interface TelemetryOptions {
  /** Default: the global provider. */
  tracerProvider?: TracerProvider;
  /** Default: the global provider. */
  meterProvider?: MeterProvider;
}

/**
 * Reports to OpenTelemetry: an internal span for each call with an event for each retry, and
 * metrics of calls, attempts, retries, waits, queues and circuits. No URL path, query, header or
 * error message is recorded.
 */
export function openTelemetry(options: TelemetryOptions = {}): RetryPlugin {
  checkOptions('openTelemetry', options, {
    tracerProvider: withMethods(['getTracer'], 'a TracerProvider'),
    meterProvider: withMethods(['getMeter'], 'a MeterProvider'),
  });
  const tracedCalls = new WeakMap<PluginCall, TracedCall>();
  // Looked up each time: unlike a tracer, a meter made before the SDK starts stays silent for good.
  const currentMetrics = () => metricsOf(options.meterProvider ?? metrics.getMeterProvider());

  const finish = (context: PluginContext, call: PluginCall, outcome: string) => {
    const traced = tracedCalls.get(call);
    try {
      // A request interceptor may have changed the method or the server since the span began.
      const request = requestAttributes(context);
      const type =
        outcome === 'success' || outcome === 'canceled' ? undefined : errorType(context, call);
      if (traced) {
        const { span, attemptsSent } = traced;
        span.setAttributes({
          ...request,
          ...explainingAttributes(context, call),
          'retry.attempts': attemptsSent,
          'retry.outcome': outcome,
        });
        if (type) {
          span.setAttribute('error.type', type);
          span.setStatus({ code: SpanStatusCode.ERROR, message: outcome });
        }
      }
      const { calls, timeInQueue, labelsOf, errorLabel } = currentMetrics();
      const queued = internalsOf(call).state?.queued;
      if (queued) timeInQueue.record(queued / 1000, labelsOf(request));
      calls.add(1, {
        ...labelsOf(request),
        'retry.outcome': outcome,
        ...(type && errorLabel(type)),
      });
    } finally {
      traced?.span.end();
    }
  };

  const plugin: RetryPlugin & CircuitObserver = {
    onCall(context, call) {
      const attributes = requestAttributes(context);
      const name = `retry ${attributes['http.request.method'] ?? 'call'}`;
      const tracer = (options.tracerProvider ?? trace).getTracer(SCOPE);
      const span = tracer.startSpan(name, { kind: SpanKind.INTERNAL, attributes });
      const scope = trace.setSpan(activeContext.active(), span);
      tracedCalls.set(call, { span, scope, attemptsSent: 0 });
    },
    wrap: (send, call) =>
      activeContext.with(tracedCalls.get(call)?.scope ?? activeContext.active(), send),
    onAttempt(context, call) {
      const traced = tracedCalls.get(call);
      if (traced) traced.attemptsSent += 1;
      const { attempts, labelsOf } = currentMetrics();
      attempts.add(1, labelsOf(requestAttributes(context)));
    },
    onRetry(context, call) {
      const type = errorType(context, call);
      tracedCalls.get(call)?.span.addEvent('retry', {
        'retry.attempt': context.attempt,
        'retry.kind': context.kind,
        'retry.delay_ms': context.delay,
        'error.type': type,
      });
      const { retries, wait, labelsOf, errorLabel } = currentMetrics();
      const labels = {
        ...labelsOf(requestAttributes(context)),
        'retry.kind': context.kind,
        ...errorLabel(type),
      };
      retries.add(1, labels);
      wait.record(context.delay / 1000, labels);
    },
    onSuccess: (context, call) => finish(context, call, 'success'),
    onGiveUp: (context, call) => finish(context, call, context.reason),
    [ON_CIRCUIT]({ origin, state }) {
      const { transitions, labelsOf } = currentMetrics();
      transitions.add(1, { ...labelsOf(serverAttributes(origin)), 'retry.circuit.state': state });
    },
  };
  return plugin;
}
