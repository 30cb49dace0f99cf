// Draws the recorder's calls. Calls that overlap in time share a chart, and the newest is on top.
import { describeFailure } from './wording.js';

const CHARTS_KEPT = 5;
/** For the steps in which a call would otherwise look dead. */
const HOLDS = { paused: 'Held by TanStack Query', offline: 'Held, and tried anyway after 30 s' };

const container = document.querySelector('#charts');
let chart;

function element(className, content = [], style = {}) {
  const node = Object.assign(document.createElement('div'), { className });
  node.append(...[content].flat());
  Object.assign(node.style, style);
  return node;
}

function drawOutcome({ steps, outcome, error }) {
  if (!outcome) return element('hold', HOLDS[steps.at(-1)?.kind]);
  if (outcome === 'success') return element('outcome good', 'Succeeded');
  const { words, reason } = describeFailure(error, outcome);
  return element('outcome', [words, ' ', element('reason', reason)]);
}

function draw({ node, records, start }) {
  const now = performance.now();
  const ends = records.map(({ steps }) => steps.at(-1)?.to ?? now);
  const span = Math.max(2000, Math.max(...ends) - start);
  const percent = (ms) => `${(100 * ms) / span}%`;

  const drawStep = ({ kind, label, from, to = now }) =>
    element(`step ${kind}`, element('label', label), {
      left: percent(from - start),
      width: percent(to - from),
    });
  const rows = records.map((record) =>
    element('call', [
      element('name', record.name),
      element('track', record.steps.map(drawStep)),
      drawOutcome(record),
    ]),
  );

  const interval = span <= 3000 ? 500 : 1000 * Math.ceil(span / 6000);
  const ticks = Array.from({ length: Math.floor(span / interval) + 1 }, (_, index) =>
    element('tick', `${(index * interval) / 1000} s`, { left: percent(index * interval) }),
  );
  node.replaceChildren(...rows, element('axis', element('track', ticks)));
}

function animate() {
  draw(chart);
  if (chart.records.every(({ outcome }) => outcome)) chart = undefined;
  else requestAnimationFrame(animate);
}

export function addToTimeline(record) {
  if (!chart) {
    chart = { node: element('chart'), records: [], start: performance.now() };
    container.prepend(chart.node);
    container.children[CHARTS_KEPT]?.remove();
    requestAnimationFrame(animate);
  }
  chart.records.push(record);
}
