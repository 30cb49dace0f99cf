import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { Redis } from 'ioredis';
import { freePort } from '../support/server.js';

/** Gives each test of the file a Redis of its own on loopback, and closes its clients after it. */
export function useRedis() {
  const clients = [];
  let server;
  const redis = {
    port: 0,
    admin: undefined,
    /** An ioredis client that is ready, and comes back after a restart. */
    async connect(options = {}) {
      const client = new Redis({
        host: '127.0.0.1',
        port: redis.port,
        retryStrategy: () => 50,
        maxRetriesPerRequest: 200,
        // A client without a server would otherwise keep Jest alive for 2 s.
        disconnectTimeout: 0,
        ...options,
      });
      clients.push(client.on('error', () => {}));
      await new Promise((resolve) => client.once('ready', resolve));
      return client;
    },
    async start() {
      const flags = ['--port', String(redis.port), '--bind', '127.0.0.1', '--save', ''];
      server = spawn('redis-server', flags, { stdio: 'ignore' });
      await once(server, 'spawn');
      redis.admin = await redis.connect();
    },
    async kill() {
      redis.admin.disconnect();
      server.kill('SIGKILL');
      await once(server, 'exit');
    },
    signal: (name) => server.kill(name),
  };
  beforeEach(async () => {
    redis.port = Number(new URL(await freePort()).port);
    await redis.start();
  });
  afterEach(async () => {
    for (const client of clients.splice(0)) client.disconnect();
    if (server.signalCode === null) await redis.kill();
  });
  return redis;
}
