// Whether time and memory stay in proportion as attempts, waits, queues and origins pile up.
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { OURS, PLUGINS, WITH_LITE } from './support/subjects.js';
import { printTable } from './support/tools.js';

const CASE_FILE = fileURLToPath(new URL('support/scale-case.js', import.meta.url));
const HEAP_LIMIT_MB = 3000;

function measure(name, subject, count) {
  const args = [
    '--expose-gc',
    `--max-old-space-size=${HEAP_LIMIT_MB}`,
    CASE_FILE,
    name,
    subject,
    count,
  ];
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { timeout: 180_000 });
  if (stderr.includes('heap out of memory')) return { peak: Infinity };
  if (status !== 0) throw new Error(`${name} failed for ${subject}: ${stderr}`);
  return JSON.parse(stdout);
}

const mb = (value) =>
  value === Infinity ? `over ${HEAP_LIMIT_MB} MB` : `${Math.max(0, value).toFixed(1)} MB`;

function growthRow(label, name, subject) {
  const [small, large] = [10_000, 100_000].map((count) => measure(name, subject, count));
  const cost = ({ ms, peak }) => `${(ms / 1000).toFixed(2)} s, ${mb(peak)}`;
  return [label, cost(small), cost(large), mb(large.after)];
}

export default function scale() {
  printTable('Heap growth over 100,000 attempts of one call', WITH_LITE, [
    WITH_LITE.map((subject) => mb(measure('attempts', subject, 100_000).peak)),
  ]);
  printTable(
    'Time and heap as work piles up',
    ['Work', '10,000', '100,000', 'Heap afterwards'],
    [
      ...PLUGINS.map((subject) =>
        growthRow(`Calls waiting to retry, ${subject}`, 'waiting', subject),
      ),
      growthRow('Calls queued in `concurrencyLimit`', 'queued', OURS),
      growthRow('Calls queued in three limits, ten to a tenant', 'tenants', OURS),
      growthRow('Calls queued in two limits, 2 hosts by 2 classes', 'crossing', OURS),
      growthRow('Distinct origins, five plugins', 'origins', OURS),
    ],
  );
}
