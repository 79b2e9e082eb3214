import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { OperatorError } from '../../errors.ts';
import { generatedSecret } from '../data-folder.ts';
import {
  type Cluster,
  type Postmaster,
  prepareCluster,
  runningPort,
  SUPERUSER,
  startCluster,
} from './cluster.ts';
import { lockFolder, type Purpose, unlockFolder } from './lock.ts';

export interface EmbeddedDatabase {
  url: string;
  /** Resolves, with the cause, if the database has died and could not be started again. */
  lost: Promise<Error>;
  stop(): Promise<void>;
}

const LOCK_WAIT_MS = 60_000;
const START_ATTEMPTS = 20;

/**
 * Runs PostgreSQL in `folder`. It listens on loopback and wants a password that only the folder's
 * owner can read. A command borrows the database of a running server instead.
 */
export async function startEmbedded(folder: string, purpose: Purpose): Promise<EmbeddedDatabase> {
  const password = generatedSecret(join(folder, 'postgres-password'));
  const urlAt = (port: number): string => `postgres://${SUPERUSER}:${password}@127.0.0.1:${port}/postgres`;
  const deadline = Date.now() + LOCK_WAIT_MS;
  for (let holder = lockFolder(folder, purpose); holder; holder = lockFolder(folder, purpose)) {
    const served = holder.purpose === 'server';
    if ((served && purpose === 'server') || Date.now() > deadline) {
      throw new OperatorError(
        `The data folder ${folder} is in use by process ${holder.pid}. Stop it, or set TRACKS_DATA_DIR to another folder.`,
      );
    }
    const port = served && runningPort(folder);
    if (port) return { url: urlAt(port), lost: new Promise(() => {}), stop: async () => {} };
    await sleep(50);
  }
  try {
    const port = await freePort();
    const { lost, stop } = await keepRunning(prepareCluster(folder, password), port);
    return { url: urlAt(port), lost, stop: () => stop().finally(() => unlockFolder(folder)) };
  } catch (error) {
    unlockFolder(folder);
    throw error;
  }
}

async function keepRunning(cluster: Cluster, port: number): Promise<Omit<EmbeddedDatabase, 'url'>> {
  let stopping = false;

  /** After a crash, PostgreSQL refuses to start until the last of its old processes has gone. */
  async function start(attempt = 1): Promise<Postmaster> {
    try {
      return await startCluster(cluster, port);
    } catch (error) {
      if (attempt === START_ATTEMPTS || stopping) throw error;
      await sleep(250);
      return start(attempt + 1);
    }
  }

  let current = start();
  await current;

  async function restartOnExit(): Promise<Error> {
    for (;;) {
      await (await current).exited;
      if (stopping) return new Promise(() => {});
      current = start();
    }
  }

  async function stop(): Promise<void> {
    stopping = true;
    await (await current.catch(() => undefined))?.stop();
  }
  return { lost: restartOnExit().catch((error: Error) => error), stop };
}

export async function freePort(): Promise<number> {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  // A TCP server's address is never a string.
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), 'close');
  return port;
}
