import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import net from 'node:net';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

/** nginx must not resend anything itself, or hide a truncated body by buffering it. */
export const proxyTo = (backendPort) => `
      limit_req zone=all burst=100 nodelay;
      add_header Retry-After $retry_after always;
      proxy_pass http://127.0.0.1:${backendPort};
      proxy_next_upstream off;
      proxy_buffering off;`;

const configOf = (port, location) => `
daemon off;
master_process off;
pid nginx.pid;
events { worker_connections 2048; }
http {
  access_log off;
  ${['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((name) => `${name}_temp_path ${name};`).join(' ')}
  limit_req_zone $server_port zone=all:1m rate=800r/s;
  limit_req_status 429;
  map $status $retry_after { 429 1; default ""; }
  server {
    listen 127.0.0.1:${port} backlog=2048;
    location / { ${location} }
  }
}`;

async function freePort() {
  const server = net.createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

async function isListening(port) {
  const socket = net.connect(port, '127.0.0.1');
  return once(socket, 'connect').then(
    () => (socket.destroy(), true),
    () => false,
  );
}

/** Starts nginx with these directives for every path. It serves files from `folder`/html. */
export async function startNginx(location = '') {
  const folder = mkdtempSync(path.join(tmpdir(), 'chaos-nginx-'));
  const port = await freePort();
  writeFileSync(path.join(folder, 'nginx.conf'), configOf(port, location));
  const env = { PATH: `${process.env.PATH}${path.delimiter}/usr/sbin` };
  const nginx = spawn('nginx', ['-p', folder, '-c', 'nginx.conf', '-e', 'error.log'], {
    env,
    stdio: 'ignore',
  });
  const exited = once(nginx, 'exit');
  await once(nginx, 'spawn');
  while (!(await isListening(port))) {
    if (nginx.exitCode !== null) throw new Error(`nginx did not start: see ${folder}/error.log`);
    await sleep(20);
  }
  async function stop() {
    nginx.kill();
    await exited;
    rmSync(folder, { recursive: true });
  }
  return { url: `http://127.0.0.1:${port}`, port, folder, stop };
}
