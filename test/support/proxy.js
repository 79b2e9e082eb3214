import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { onTestFinished } from 'vitest';

/** A TCP proxy on loopback, in front of `target`, that breaks connections on demand. New ones go to `proxy.target`. */
export async function startProxy(target) {
  const sockets = new Set();
  const proxy = { refusing: false, lostReplies: 0, silenced: 0, sent: '', target };
  const silent = new WeakSet();
  let trap;
  let keepsTrap = false;
  let hush;
  const server = createServer((client) => {
    if (proxy.refusing) return client.destroy();
    const upstream = connect(Number(new URL(proxy.target).port), '127.0.0.1');
    let doomed = false;
    for (const [socket, other] of [
      [client, upstream],
      [upstream, client],
    ]) {
      sockets.add(socket.setNoDelay());
      socket
        .on('error', () => {})
        .on('close', () => sockets.delete(socket) && !silent.has(client) && other.end());
    }
    client.on('data', (bytes) => {
      if (hush?.test(bytes.toString('latin1'))) {
        silent.add(client);
        proxy.silenced++;
        hush = undefined;
      }
      proxy.sent = (proxy.sent + bytes.toString('latin1')).slice(-100_000);
      if (silent.has(client)) return;
      if (trap?.test(bytes.toString('latin1'))) [doomed, trap] = [true, keepsTrap ? trap : undefined];
      upstream.write(bytes);
    });
    upstream.on('data', (bytes) => {
      if (silent.has(client)) return;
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
  /** As a firewall that has forgotten them does: nothing more gets through, and neither end is told. */
  proxy.silenceAll = () => {
    for (const socket of sockets) silent.add(socket);
  };
  /** The same for just the connection of the next request that matches. */
  proxy.silenceAt = (pattern) => {
    hush = pattern;
  };
  /** Lets the next request that matches go through, and cuts the connection when its reply comes; or `always`. */
  proxy.loseReplyTo = (pattern, { always = false } = {}) => {
    trap = pattern;
    keepsTrap = always;
  };
  onTestFinished(() => {
    server.close();
    proxy.cutAll();
  });
  return proxy;
}
