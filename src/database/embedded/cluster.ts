import { type SpawnOptions, spawn, spawnSync } from 'node:child_process';
import { hash } from 'node:crypto';
import { once } from 'node:events';
import {
  chownSync,
  closeSync,
  existsSync,
  mkdirSync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { totalmem } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { OperatorError } from '../../errors.ts';
import { readIfPresent } from '../data-folder.ts';
import { type Account, findBinaries, unprivilegedAccount } from './binaries.ts';

/** A PostgreSQL data directory, and what it takes to run it. */
export interface Cluster {
  directory: string;
  logFile: string;
  binaries: string;
  account: Account | undefined;
}

export interface Postmaster {
  exited: Promise<unknown>;
  stop(): Promise<void>;
}

export const SUPERUSER = 'tracks';
const MAJOR_VERSION = '18';
const MIB = 2 ** 20;

/** Durability is left at PostgreSQL's defaults: fsync, synchronous commit and full page writes on. */
const SETTINGS = {
  listen_addresses: '127.0.0.1',
  unix_socket_directories: '',
  shared_buffers: `${Math.round(Math.min(2048, (process.constrainedMemory() || Infinity) / MIB / 8, totalmem() / MIB / 8))}MB`,
  work_mem: '32MB',
  max_wal_size: '4GB',
  random_page_cost: '1.1',
  jit: 'off',
  log_checkpoints: 'off',
  log_error_verbosity: 'terse',
  log_min_error_statement: 'panic',
};

/**
 * An unprivileged account may be unable to walk the path to its directory, as under /root. On Linux
 * it need not: it starts inside the directory and names it as its own working directory.
 */
function inside({ account }: Cluster, directory: string): { path: string; options: SpawnOptions } {
  const path = account && process.platform === 'linux' ? '/proc/self/cwd' : directory;
  return { path, options: { ...account, cwd: directory, env: { PATH: process.env.PATH, LC_ALL: 'C' } } };
}

export function prepareCluster(folder: string, password: string): Cluster {
  const directory = join(realpathSync(folder), 'postgres');
  const owner = existsSync(directory) ? statSync(directory) : undefined;
  const lent = unprivilegedAccount();
  const account = lent && owner?.uid ? { uid: owner.uid, gid: owner.gid } : lent;
  const cluster = {
    directory,
    logFile: join(folder, 'postgres.log'),
    binaries: findBinaries(account),
    account,
  };
  if (!owner) initialise(cluster, password);
  // Root's own copy of a backup.
  else if (account && owner.uid === 0) spawnSync('chown', ['-R', `${account.uid}:${account.gid}`, directory]);
  const version = readIfPresent(join(directory, 'PG_VERSION'))?.trim();
  if (version !== MAJOR_VERSION) {
    throw new OperatorError(
      `${directory} is not a data directory of PostgreSQL ${MAJOR_VERSION}, which Tracks embeds.`,
    );
  }
  return cluster;
}

/** Builds the directory under another name, so that an interrupted first start leaves nothing half made. */
function initialise(cluster: Cluster, password: string): void {
  const draft = `${cluster.directory}.new`;
  rmSync(draft, { recursive: true, force: true, maxRetries: 5 });
  mkdirSync(draft, { mode: 0o700 });
  const passwordFile = `${draft}.password`;
  rmSync(passwordFile, { force: true });
  writeFileSync(passwordFile, password, { mode: 0o600 });
  const { account } = cluster;
  if (account) for (const owned of [draft, passwordFile]) chownSync(owned, account.uid, account.gid);
  const { path, options } = inside(cluster, draft);
  const locale = ['--encoding=UTF8', '--locale=C', '--locale-provider=builtin', '--builtin-locale=C.UTF-8'];
  const access = [`--username=${SUPERUSER}`, '--auth=scram-sha-256', '--pwfile=/dev/stdin'];
  const input = openSync(passwordFile, 'r');
  const result = spawnSync(join(cluster.binaries, 'initdb'), [`--pgdata=${path}`, ...locale, ...access], {
    ...options,
    stdio: [input],
  });
  closeSync(input);
  rmSync(passwordFile);
  if (result.status !== 0) {
    const reason = String(result.error?.message ?? result.stderr).split('\n')[0];
    throw new OperatorError(`Cannot create the embedded database: ${reason}`);
  }
  renameSync(draft, cluster.directory);
}

/** Marks the command line, so that a later start can tell this cluster's process from any other. */
function clusterName({ directory }: Cluster): string {
  const { dev, ino } = statSync(directory);
  return `tracks-${hash('sha256', `${dev}:${ino}`).slice(0, 16)}`;
}

function readPidFile(directory: string): { pid: number; ready: boolean } {
  const lines = readIfPresent(join(directory, 'postmaster.pid'))?.split('\n') ?? [];
  return { pid: Number(lines[0]), ready: lines[7]?.trim() === 'ready' };
}

/** Empty for a process that is gone. */
function commandLineOf(pid: number): string {
  if (!(pid > 0)) return '';
  if (process.platform === 'linux') return readIfPresent(`/proc/${pid}/cmdline`) ?? '';
  return spawnSync('ps', ['-ww', '-p', String(pid), '-o', 'command='], { encoding: 'utf8' }).stdout;
}

/** Shuts down a PostgreSQL that outlived a killed Tracks. The caller holds the folder's lock. */
async function stopOrphan(cluster: Cluster): Promise<void> {
  const { pid } = readPidFile(cluster.directory);
  const isOurs = (): boolean => commandLineOf(pid).includes(clusterName(cluster));
  if (isOurs()) process.kill(pid, 'SIGINT');
  while (isOurs()) await sleep(20);
  // PostgreSQL would take a reused process id for a running server.
  rmSync(join(cluster.directory, 'postmaster.pid'), { force: true });
}

/** Resolves once PostgreSQL takes connections, however long its crash recovery needs. */
export async function startCluster(cluster: Cluster, port: number): Promise<Postmaster> {
  await stopOrphan(cluster);
  const settings = Object.entries({ ...SETTINGS, port, cluster_name: clusterName(cluster) });
  const { path, options } = inside(cluster, cluster.directory);
  const log = openSync(cluster.logFile, 'a', 0o600);
  const child = spawn(
    join(cluster.binaries, 'postgres'),
    ['-D', path, ...settings.map(([name, value]) => `--${name}=${value}`)],
    // Its own process group keeps Ctrl-C from stopping it before the writes in flight are done.
    { ...options, detached: true, stdio: ['ignore', log, log] },
  );
  closeSync(log);
  const exited = once(child, 'exit').catch(() => {});
  while (!readPidFile(cluster.directory).ready) {
    if (await Promise.race([exited.then(() => true), sleep(10)])) {
      throw new OperatorError(`The embedded database did not start; ${cluster.logFile} says why.`);
    }
  }
  async function stop(): Promise<void> {
    child.kill('SIGINT');
    await exited;
  }
  return { exited, stop };
}
