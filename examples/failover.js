// Moves to the next host on each retry. Setting `config.proxy` rotates proxies in the same way.
import axios from 'axios';
import { installRetry } from 'axios-retry-policy';
import { reply, startServer } from './support/server.js';

const hosts = [
  await startServer(({ socket }) => socket.destroy()),
  await startServer((_, response) => reply(response, 200, { from: 'standby' })),
];

const api = axios.create({ baseURL: hosts[0], proxy: false });
installRetry(api, {
  wait: 0,
  beforeRetry({ attempt, config }) {
    config.baseURL = hosts[attempt % hosts.length];
  },
});

const { data } = await api.get('/status');
console.log(`answered by the ${data.from}`);
