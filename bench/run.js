// Usage: npm run bench [-- group ...]
import os from 'node:os';
import axios from 'axios';

const MEASURED = [
  'cpu',
  'instructions',
  'overhead',
  'size',
  'waiting',
  'scale',
  'outage',
  'fleet',
  'tail',
  'adaptive',
  'download',
];
const GROUPS = [...MEASURED, 'chart'];

const asked = process.argv.slice(2);
const unknown = asked.find((name) => !GROUPS.includes(name));
if (unknown) throw new Error(`There is no group "${unknown}". Choose from: ${GROUPS.join(', ')}.`);

console.log(
  `Node ${process.version}, axios ${axios.VERSION}, ${os.availableParallelism()} cores of ${os.cpus()[0].model}`,
);
for (const name of asked.length > 0 ? asked : MEASURED)
  await (await import(`./${name}.js`)).default();
