import { MeterProvider, MetricReader } from '@opentelemetry/sdk-metrics';
import {
  InMemorySpanExporter,
  NodeTracerProvider,
  SimpleSpanProcessor,
} from '@opentelemetry/sdk-trace-node';
import { openTelemetry } from '../../../lib/otel/index.js';

class PullReader extends MetricReader {
  async onShutdown() {}
  async onForceFlush() {}
}

/** Real providers that keep what they are given in memory. */
export function telemetry() {
  const [exporter, reader] = [new InMemorySpanExporter(), new PullReader()];
  const providers = {
    tracerProvider: new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }),
    meterProvider: new MeterProvider({ readers: [reader] }),
  };
  return {
    providers,
    newPlugin: () => openTelemetry(providers),
    endedSpans: () => exporter.getFinishedSpans().map(({ attributes }) => attributes),
    async points(name) {
      const [{ metrics }] = (await reader.collect()).resourceMetrics.scopeMetrics;
      return metrics.find(({ descriptor }) => descriptor.name === name)?.dataPoints ?? [];
    },
  };
}
