// The entry for Node, Bun and Deno. Its argument is the calls, as JSON.
import process from 'node:process';
import { runCalls } from './call.js';

console.log(JSON.stringify(await runCalls(JSON.parse(process.argv[2]))));
