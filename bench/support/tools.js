import { fork } from 'node:child_process';
import { once } from 'node:events';

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
export const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
export const percent = (share) => `${(100 * share).toFixed(2)}%`;

/** A number in [0, 1) that depends only on the whole numbers given. */
export function chance(...parts) {
  let hash = 0x9e3779b9;
  for (const part of parts) {
    hash = Math.imul(hash ^ part, 0x85ebca6b);
    hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
    hash ^= hash >>> 16;
  }
  return (hash >>> 0) / 2 ** 32;
}

/** Makes `count` calls, `width` at a time, and returns how many succeeded. */
export async function runCalls(count, width, call) {
  let next = 0;
  let succeeded = 0;
  const work = async () => {
    while (next < count)
      await call(next++).then(
        () => succeeded++,
        () => {},
      );
  };
  await Promise.all(Array.from({ length: width }, work));
  return succeeded;
}

export function printTable(title, header, rows) {
  const lines = [header, header.map(() => '---'), ...rows].map((row) => `| ${row.join(' | ')} |`);
  console.log(`\n### ${title}\n\n${lines.join('\n')}`);
}

/** Runs `use(url, readHits)` against a server in a process of its own. */
export async function withServer(behaviour, use) {
  const server = fork(new URL('server.js', import.meta.url), [JSON.stringify(behaviour)]);
  const answer = async () => (await once(server, 'message'))[0];
  try {
    return await use(await answer(), () => (server.send('hits'), answer()));
  } finally {
    server.kill();
  }
}
