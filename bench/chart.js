// Draws docs/outage.svg: the requests that reach a server before, during and after an outage.
import { writeFileSync } from 'node:fs';
import { circuitBreaker, retryBudget } from 'axios-retry-policy';
import { scenario, steadyLoad } from './outage.js';
import { OURS } from './support/subjects.js';

const FILE = 'docs/outage.svg';
const SECONDS = 24;
const DOWN = [3, 18];
const TOP_RATE = 500;
const PLOT = { left: 56, right: 696, top: 84, bottom: 320 };

const SERIES = [
  ['axios-retry', '#c2410c', 'axios-retry', []],
  ['retry-axios', '#7c3aed', 'retry-axios', [], '6 6'],
  ['retryBudget()', '#0369a1', OURS, [retryBudget()]],
  ['budget and circuitBreaker()', '#15803d', OURS, [retryBudget(), circuitBreaker()]],
];

const x = (second) => PLOT.left + (second / SECONDS) * (PLOT.right - PLOT.left);
const y = (rate) => PLOT.bottom - (rate / TOP_RATE) * (PLOT.bottom - PLOT.top);
const text = (atX, atY, words, anchor = 'start') =>
  `<text x="${atX}" y="${atY}" text-anchor="${anchor}">${words}</text>`;
const line = (points, colour, width, dashes = 'none') =>
  `<polyline points="${points.map((point) => point.map(Math.round)).join(' ')}" fill="none" stroke="${colour}" stroke-width="${width}" stroke-dasharray="${dashes}"/>`;
const steps = (last, step) => Array.from({ length: last / step + 1 }, (_, index) => index * step);

async function drawSeries([label, colour, subject, plugins, dashes], index) {
  const behaviour = { down: DOWN.map((second) => second * 1000) };
  const { hits } = await scenario(behaviour, subject, { plugins }, steadyLoad(100, SECONDS));
  const rateIn = (second) => hits.filter(({ at }) => Math.floor(at / 1000) === second).length;
  const points = steps(SECONDS - 1, 1).map((second) => [x(second + 0.5), y(rateIn(second))]);
  const keyX = PLOT.left + index * 140;
  return [
    line(points, colour, 2.5, dashes),
    line(
      [
        [keyX, 54],
        [keyX + 22, 54],
      ],
      colour,
      2.5,
      dashes,
    ),
    text(keyX + 28, 58, label),
  ];
}

export default async function chart() {
  const parts = [
    '<rect width="720" height="364" fill="#fff"/>',
    `<rect x="${x(DOWN[0])}" y="${PLOT.top}" width="${x(DOWN[1]) - x(DOWN[0])}" height="${PLOT.bottom - PLOT.top}" fill="#f1f5f9"/>`,
    `<g font-size="15" font-weight="bold">${text(PLOT.left, 28, 'Requests a second at the server, from 100 calls a second')}</g>`,
    text(x(DOWN[0]) + 8, PLOT.top + 18, 'every answer is 503'),
    ...steps(TOP_RATE, 100).flatMap((rate) => [
      line(
        [
          [PLOT.left, y(rate)],
          [PLOT.right, y(rate)],
        ],
        '#cbd5e1',
        1,
      ),
      text(PLOT.left - 8, y(rate) + 4, rate, 'end'),
    ]),
    ...steps(SECONDS, 3).map((second) =>
      text(x(second), PLOT.bottom + 22, `${second} s`, 'middle'),
    ),
    ...(await Promise.all(SERIES.map(drawSeries))).flat(),
  ];
  const opening =
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 720 364" font-family="sans-serif" font-size="13" fill="#0f172a">';
  writeFileSync(FILE, `${[opening, ...parts, '</svg>'].join('\n')}\n`);
  console.log(`\nDrew ${FILE}`);
}
