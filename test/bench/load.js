// A closed-loop HTTP load generator. It shares the machine with what it measures, so it does as
// little as it can; and it waits for every answer, so that acknowledgements can be counted exactly.
import { once } from 'node:events';
import { connect } from 'node:net';

export function quantile(values, share) {
  return values.toSorted((left, right) => left - right)[Math.floor((values.length - 1) * share)];
}

async function openConnection({ port, key }) {
  const socket = connect({ port, host: '127.0.0.1', noDelay: true });
  await once(socket, 'connect');
  socket.setEncoding('latin1');
  let [received, waiting] = ['', undefined];
  socket
    .on('error', () => {})
    .on('close', () => waiting?.reject(new Error('The server closed the connection.')));
  socket.on('data', (chunk) => {
    received += chunk;
    const headEnd = received.indexOf('\r\n\r\n');
    if (headEnd < 0) return;
    const length = /content-length: (\d+)/i.exec(received.slice(0, headEnd))?.[1];
    if (length ? received.length < headEnd + 4 + Number(length) : !received.endsWith('\r\n0\r\n\r\n')) return;
    const reply = received;
    received = '';
    if (reply[9] === '2' && !reply.includes('"error')) waiting.resolve(reply.slice(headEnd + 4));
    else waiting.reject(new Error(`A request failed: ${reply.slice(0, 800)}`));
  });
  const headers = `host: localhost\r\ncontent-type: application/json\r\n${key ? `authorization: Bearer ${key}\r\n` : ''}`;
  return {
    close: () => socket.destroy(),
    post: (path, body) =>
      new Promise((resolve, reject) => {
        waiting = { resolve, reject };
        socket.write(
          `POST ${path} HTTP/1.1\r\n${headers}content-length: ${Buffer.byteLength(body)}\r\n\r\n${body}`,
        );
      }),
  };
}

/** Posts `body()` until `seconds` pass or `requests` are sent. Any failed request ends the benchmark. */
export async function load(servers, { path, body, connections, seconds = 3600, requests = Infinity, check }) {
  const targets = [servers].flat();
  const open = await Promise.all(
    Array.from({ length: connections }, (_, index) => openConnection(targets[index % targets.length])),
  );
  const latencies = [];
  const started = performance.now();
  let sent = 0;
  await Promise.all(
    open.map(async ({ post, close }) => {
      while (sent++ < requests && performance.now() - started < seconds * 1000) {
        const text = body();
        const before = performance.now();
        const reply = await post(path, text);
        latencies.push(performance.now() - before);
        check?.(reply);
      }
      close();
    }),
  );
  const count = latencies.length;
  return {
    count,
    rate: count / ((performance.now() - started) / 1000),
    p50: quantile(latencies, 0.5),
    p99: quantile(latencies, 0.99),
  };
}
