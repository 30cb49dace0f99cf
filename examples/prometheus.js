// Exposes the retry metrics for Prometheus, and prints one scrape of them.
import { PrometheusExporter } from '@opentelemetry/exporter-prometheus';
import { MeterProvider } from '@opentelemetry/sdk-metrics';
import axios from 'axios';
import { installRetry } from 'axios-retry-policy';
import { openTelemetry } from 'axios-retry-policy/otel';
import { startFlakyServer, startServer } from './support/server.js';

const exporter = new PrometheusExporter({ preventServerStart: true, withoutScopeInfo: true });
const meterProvider = new MeterProvider({ readers: [exporter] });
const metricsURL = await startServer((request, response) =>
  exporter.getMetricsRequestHandler(request, response),
);

const api = axios.create({ baseURL: await startFlakyServer(2), proxy: false });
installRetry(api, { wait: 10, plugins: [openTelemetry({ meterProvider })] });
await api.get('/');

const { data } = await axios.get(`${metricsURL}/metrics`, { proxy: false });
console.log(data.match(/^retry_(?!wait_bucket).*/gm).join('\n'));
