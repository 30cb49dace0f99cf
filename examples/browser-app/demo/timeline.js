// Draws the recorder's calls. Calls that overlap in time share a chart, and the newest is on top.
const CHARTS_KEPT = 5;

const container = document.querySelector('#charts');
let chart;

function element(className, content = [], style = {}) {
  const node = Object.assign(document.createElement('div'), { className });
  node.append(...[content].flat());
  Object.assign(node.style, style);
  return node;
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
  const rows = records.map(({ name, steps, outcome = '' }) =>
    element('call', [
      element('name', name),
      element('track', steps.map(drawStep)),
      element(outcome === 'success' ? 'outcome good' : 'outcome', outcome),
    ]),
  );

  const interval = span <= 4000 ? 500 : 1000 * Math.ceil(span / 8000);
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
