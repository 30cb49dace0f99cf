// A TCP relay that breaks each connection after some bytes of its answers.
import { once } from 'node:events';
import net from 'node:net';

export const BREAKS = {
  'hang-up': (socket) => socket.end(),
  reset: (socket) => socket.resetAndDestroy(),
  stall() {},
};

/** `faultOf(number)` gives `{ after, how }` for a connection: a count of bytes, a key of BREAKS. */
export async function startRelay(targetPort, faultOf) {
  const ledger = { connections: 0, breaks: 0 };
  const sockets = new Set();

  const server = net.createServer((client) => {
    const { after, how } = faultOf(ledger.connections++);
    const target = net.connect(targetPort, '127.0.0.1');
    let left = after;
    sockets.add(client);
    client.on('close', () => (sockets.delete(client), target.destroy()));
    for (const socket of [client, target]) socket.on('error', () => client.destroy());
    client.on('data', (chunk) => target.destroyed || target.write(chunk));
    target.on('end', () => client.end());
    target.on('data', (chunk) => {
      if (chunk.length < left) {
        left -= chunk.length;
        return client.write(chunk);
      }
      ledger.breaks += 1;
      target.destroy();
      client.write(chunk.subarray(0, left), () => client.destroyed || BREAKS[how](client));
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');

  function stop() {
    server.close();
    for (const socket of sockets) socket.destroy();
  }
  return { url: `http://127.0.0.1:${server.address().port}`, ledger, stop };
}
