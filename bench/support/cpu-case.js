// One subject of cpu.js or instructions.js, in a process of its own. Each message is a number of calls to make, and
// the answer is the CPU time that they took, in µs.
import http from 'node:http';
import { servicePolicy } from 'axios-retry-policy';
import { client, withoutIo } from './subjects.js';

const { subject, isService, baseURL } = JSON.parse(process.argv[2]);
const defaults = baseURL
  ? { baseURL, httpAgent: new http.Agent({ keepAlive: true }) }
  : withoutIo();
const api = client(subject, defaults, isService ? servicePolicy() : {});
if (baseURL) {
  api.interceptors.request.use((config) => {
    config.headers.Authorization = 'Bearer token';
    return config;
  });
  api.interceptors.response.use((response) => response.data);
}

process.on('message', async (count) => {
  const before = process.cpuUsage();
  for (let call = 0; call < count; call++) await api.get('/');
  const { user, system } = process.cpuUsage(before);
  process.send(user + system);
});
