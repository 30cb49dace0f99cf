// Draws docs/outage.svg: the requests that reach a server before, during and after an outage.
import { circuitBreaker, retryBudget } from 'axios-retry-policy';
import { scenario, steadyLoad } from './outage.js';
import { drawLineChart } from './support/line-chart.js';
import { OURS } from './support/subjects.js';

const SECONDS = 24;
const DOWN = [3, 18];

const SERIES = [
  ['axios-retry', '#c2410c', 'axios-retry', []],
  ['retry-axios', '#7c3aed', 'retry-axios', [], '6 6'],
  ['retryBudget()', '#0369a1', OURS, [retryBudget()]],
  ['budget and circuitBreaker()', '#15803d', OURS, [retryBudget(), circuitBreaker()]],
];

async function measureSeries([label, colour, subject, plugins, dashes]) {
  const behaviour = { down: DOWN.map((second) => second * 1000) };
  const { hits } = await scenario(behaviour, subject, { plugins }, steadyLoad(100, SECONDS));
  const rateIn = (second) => hits.filter(({ at }) => Math.floor(at / 1000) === second).length;
  const points = Array.from({ length: SECONDS }, (_, second) => [second + 0.5, rateIn(second)]);
  return { label, colour, dashes, points };
}

export default async function chart() {
  drawLineChart('docs/outage.svg', {
    title: 'Requests a second at the server, from 100 calls a second',
    time: { max: SECONDS, step: 3, unit: 's' },
    value: { max: 500, step: 100 },
    shaded: { from: DOWN[0], to: DOWN[1], label: 'every answer is 503' },
    series: await Promise.all(SERIES.map(measureSeries)),
  });
}
