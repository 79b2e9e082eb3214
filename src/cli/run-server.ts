import type { Server, ServerOptions } from '../server/server.ts';
import { whenSignalled } from './signals.ts';

/** Serves until a signal comes, then finishes the writes in flight and stops the database. */
export async function runServer(
  options: ServerOptions,
  announce: (server: Server) => Promise<void> | void,
): Promise<void> {
  const signalled = whenSignalled();
  const { startServer } = await import('../server/server.ts');
  const upgrade = new AbortController();
  signalled.then(() => upgrade.abort());
  const server = await startServer({ ...options, signal: upgrade.signal }).catch((error: unknown) => {
    if (!upgrade.signal.aborted) throw error;
  });
  if (!server) return;
  try {
    await announce(server);
    const failure = await Promise.race([signalled, server.lost]);
    if (failure) throw failure;
  } finally {
    await server.close();
  }
}
