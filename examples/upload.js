// Streams a file, and opens it afresh for each retry.
import { createReadStream, statSync } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import axios from 'axios';
import { installRetry } from 'axios-retry-policy';
import { reply, startServer } from './support/server.js';

const file = new URL(import.meta.url);
const { size } = statSync(file);

const statuses = [503, 201];
const baseURL = await startServer(async (request, response) => {
  const received = await buffer(request);
  console.log(`server received ${received.length === size ? 'the whole file' : 'only a part'}`);
  reply(response, statuses.shift());
});

const api = axios.create({ baseURL, proxy: false });
installRetry(api, { wait: 10 });

const open = () => createReadStream(file);
const { status } = await api.put('/files/upload.js', open(), {
  headers: { 'Content-Length': size },
  retry: { body: open },
});
console.log(`upload ended with ${status}`);
