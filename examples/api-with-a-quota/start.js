// Runs the client against a stand-in that is overloaded once, and breaks off one streamed answer.
import { json } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { reply, startServer } from '../support/server.js';

const seen = new Set();
const streams = { open: 0, most: 0 };

async function sendStream(response, shouldBreak) {
  streams.most = Math.max(streams.most, ++streams.open);
  response.write('the whole ');
  await sleep(30);
  streams.open -= 1;
  if (shouldBreak) response.destroy();
  else response.end('answer');
}

process.env.no_proxy = '127.0.0.1';
process.env.API_URL = await startServer(async (request, response) => {
  const { prompt, stream } = await json(request);
  const isNew = !seen.has(prompt);
  seen.add(prompt);
  if (stream) await sendStream(response, isNew && prompt === 'question 0');
  else if (isNew) reply(response, 529, {}, { 'retry-after-ms': 100 });
  else reply(response, 200, { text: 'an answer' });
});
// It reads API_URL as it loads.
const { ask, askForStream } = await import('./client.js');

console.log(`after a 529: ${(await ask('a question')).text}`);

const answers = await Promise.all(
  Array.from({ length: 20 }, (_, index) => askForStream(`question ${index}`)),
);
const whole = answers.filter((answer) => answer === 'the whole answer');
console.log(`${whole.length} of 20 streams came whole, at most ${streams.most} at once`);
