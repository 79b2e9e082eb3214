import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { onTestFinished } from 'vitest';

/** A TCP proxy on loopback, in front of `target`, that breaks connections on demand. */
export async function startProxy(target) {
  const sockets = new Set();
  const proxy = { refusing: false, lostReplies: 0, sent: '' };
  let trap;
  const server = createServer((client) => {
    if (proxy.refusing) return client.destroy();
    const upstream = connect(Number(new URL(target).port), '127.0.0.1');
    let doomed = false;
    for (const [socket, other] of [
      [client, upstream],
      [upstream, client],
    ]) {
      sockets.add(socket.setNoDelay());
      socket.on('error', () => {}).on('close', () => sockets.delete(socket) && other.end());
    }
    client.on('data', (bytes) => {
      proxy.sent = (proxy.sent + bytes.toString('latin1')).slice(-100_000);
      if (trap?.test(bytes.toString('latin1'))) [doomed, trap] = [true, undefined];
      upstream.write(bytes);
    });
    upstream.on('data', (bytes) => {
      if (!doomed) return client.write(bytes);
      proxy.lostReplies++;
      for (const socket of [client, upstream]) socket.destroy();
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  proxy.url = Object.assign(new URL(target), { hostname: '127.0.0.1', port: server.address().port }).href;
  proxy.cutAll = () => {
    for (const socket of sockets) socket.destroy();
  };
  /** Lets the next request that matches go through, and cuts the connection when its reply comes. */
  proxy.loseReplyTo = (pattern) => {
    trap = pattern;
  };
  onTestFinished(() => {
    server.close();
    proxy.cutAll();
  });
  return proxy;
}
