// Asks PostgreSQL to stop what a connection is running, by the protocol's CancelRequest. Unlike
// `pg_cancel_backend`, that needs no free connection, and works through a pooler.
import { connect } from 'node:net';
import type pg from 'pg';
import { processOf } from './process-id.ts';

const CANCEL_REQUEST_CODE = 80_877_102;
/** A request that overtakes its statement does nothing, so it is repeated. */
const REPEAT_MS = 500;

export function sendCancelRequest(client: pg.Client): void {
  // `pg` does not declare the key that the server gave it for this purpose.
  const words = [16, CANCEL_REQUEST_CODE, processOf(client), Reflect.get(client, 'secretKey')];
  const message = Buffer.alloc(16);
  for (const [index, word] of words.entries()) message.writeInt32BE(word, index * 4);
  const { host, port } = client;
  const socket = host.startsWith('/') ? connect(`${host}/.s.PGSQL.${port}`) : connect(port, host);
  // The server closes it. A pooler drops the request if we do so first.
  socket.on('error', () => {}).setTimeout(5000, () => socket.destroy());
  socket.unref().resume().write(message);
}

/** Watches `signal` until the function that is returned is called. */
export function cancelOnAbort(client: pg.Client, signal: AbortSignal): () => void {
  let timer: NodeJS.Timeout | undefined;
  function cancel(): void {
    sendCancelRequest(client);
    timer = setTimeout(cancel, REPEAT_MS);
  }
  signal.addEventListener('abort', cancel);
  return () => {
    signal.removeEventListener('abort', cancel);
    clearTimeout(timer);
  };
}
