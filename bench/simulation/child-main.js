// The process that child-process.js starts. Reads scenarios, and prints their results.
import { json } from 'node:stream/consumers';
import { onVirtualTime } from './virtual-time.js';

// Nobody reads the stacks of simulated failures, and making them is slow.
Error.stackTraceLimit = 0;

const { default: run } = await import(`./${process.argv[2]}`);
const results = [];
for (const scenario of await json(process.stdin)) {
  results.push(await onVirtualTime(scenario.seed, (runUntil) => run(scenario, runUntil)));
}
console.log(JSON.stringify(results));
