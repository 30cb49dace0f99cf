// Draws a chart of lines over time as an SVG file.
import { writeFileSync } from 'node:fs';

const [WIDTH, HEIGHT] = [720, 364];
const PLOT = { left: 56, right: 696, top: 84, bottom: 320 };
const LEGEND = { y: 54, sampleWidth: 28, letterWidth: 6.5, gap: 18 };
const GRID = { colour: '#cbd5e1', width: 1 };

const rectangle = (left, top, right, bottom, fill = 'none') =>
  `<rect x="${left}" y="${top}" width="${right - left}" height="${bottom - top}" fill="${fill}"/>`;
const text = (x, y, words, anchor = 'start') =>
  `<text x="${Math.round(x)}" y="${Math.round(y)}" text-anchor="${anchor}">${words}</text>`;
const line = (points, { colour, width = 2.5, dashes = 'none' }) =>
  `<polyline points="${points.map((point) => point.map(Math.round)).join(' ')}" fill="none" stroke="${colour}" stroke-width="${width}" stroke-dasharray="${dashes}"/>`;
const level = (y, left, right, style) =>
  line(
    [left, right].map((x) => [x, y]),
    style,
  );
const ticks = ({ max, step }) => Array.from({ length: max / step + 1 }, (_, index) => index * step);

function legend(series) {
  let x = PLOT.left;
  return series.flatMap(({ label, ...style }) => {
    const [left, right] = [x, x + LEGEND.sampleWidth];
    x = right + label.length * LEGEND.letterWidth + LEGEND.gap;
    return [level(LEGEND.y, left, right, style), text(right + 6, LEGEND.y + 4, label)];
  });
}

/**
 * `time` and `value` are the axes, each `{ max, step, unit }`. `shaded` marks a span of time as
 * `{ from, to, label }`, and `limit` a value as `{ at, label }`. A series is
 * `{ label, points, colour, width, dashes }`, and is cut off where it leaves the plot.
 */
export function drawLineChart(file, { title, time, value, shaded, limit, series }) {
  const { left, right, top, bottom } = PLOT;
  const x = (second) => Math.round(left + (second / time.max) * (right - left));
  const y = (amount) => Math.round(bottom - (amount / value.max) * (bottom - top));
  const place = ([second, amount]) => [x(second), y(amount)];
  const withUnit = (number, { unit }) => (unit ? `${number} ${unit}` : number);

  const parts = [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${HEIGHT}" font-family="sans-serif" font-size="13" fill="#0f172a">`,
    `<title>${title}</title>`,
    rectangle(0, 0, WIDTH, HEIGHT, '#fff'),
    `<g font-size="15" font-weight="bold">${text(left, 28, title)}</g>`,
    ...legend(series),
    rectangle(x(shaded.from), top, x(shaded.to), bottom, '#f1f5f9'),
    text(x(shaded.from) + 8, top + 18, shaded.label),
    ...ticks(value).flatMap((amount) => [
      level(y(amount), left, right, GRID),
      text(left - 8, y(amount) + 4, withUnit(amount, value), 'end'),
    ]),
    ...ticks(time).map((second) => text(x(second), bottom + 22, withUnit(second, time), 'middle')),
    ...(limit
      ? [
          level(y(limit.at), left, right, { colour: '#0f172a', width: 1 }),
          text(right, y(limit.at) - 6, limit.label, 'end'),
        ]
      : []),
    `<clipPath id="plot">${rectangle(left, top, right, HEIGHT)}</clipPath>`,
    '<g clip-path="url(#plot)">',
    ...series.map(({ points, ...style }) => line(points.map(place), style)),
    '</g>',
    '</svg>',
  ];
  writeFileSync(file, `${parts.join('\n')}\n`);
  console.log(`\nDrew ${file}`);
}
