// A real primary, and a standby that streams from it.
import { execFileSync } from 'node:child_process';
import { appendFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { startEmbedded } from '../../dist/database/embedded/supervise.js';
import { startProxy } from '../support/proxy.js';
import { sql } from '../support/sql.js';
import { scratchFolder } from '../support/tracks.js';

/** `link` is the proxy through which the standby streams. */
export async function startPair() {
  const [primaryFolder, standbyFolder] = [join(scratchFolder(), 'primary'), join(scratchFolder(), 'standby')];
  await (await startEmbedded(primaryFolder, 'server')).stop();
  execFileSync('cp', ['-a', primaryFolder, standbyFolder]);
  const primary = await startEmbedded(primaryFolder, 'server');
  onTestFinished(primary.stop);
  const link = await startProxy(primary.url);
  const data = join(standbyFolder, 'postgres');
  writeFileSync(join(data, 'standby.signal'), '', { mode: 0o666 });
  execFileSync('chown', ['--reference=PG_VERSION', 'standby.signal'], { cwd: data });
  appendFileSync(
    join(data, 'postgresql.auto.conf'),
    `primary_conninfo = '${link.url}'\nwal_retrieve_retry_interval = 100\n`,
  );
  const standby = await startEmbedded(standbyFolder, 'server');
  onTestFinished(standby.stop);

  async function setOnPrimary(name, value) {
    await sql(primary.url, `ALTER SYSTEM SET ${name} = '${value}'`);
    await sql(primary.url, 'SELECT pg_reload_conf()');
  }
  const first = async (url, text) => Object.values((await sql(url, text))[0] ?? {})[0];

  return {
    primary: { ...primary, folder: primaryFolder },
    standby,
    setOnPrimary,
    /** Both hosts, the standby first. */
    bothUrl: primary.url.replace('@', `@${new URL(standby.url).host},`),
    async makeSynchronous() {
      await setOnPrimary('synchronous_standby_names', '*');
      const state = () => first(primary.url, 'SELECT sync_state FROM pg_stat_replication');
      await expect.poll(state, { timeout: 20_000 }).toBe('sync');
    },
    async catchUp() {
      const lsn = await first(primary.url, 'SELECT pg_current_wal_lsn()');
      const caughtUp = () => first(standby.url, `SELECT pg_last_wal_replay_lsn() >= '${lsn}'`);
      await expect.poll(caughtUp, { timeout: 20_000 }).toBe(true);
    },
    stream(on) {
      link.refusing = !on;
      if (!on) link.cutAll();
    },
    promote: () => sql(standby.url, 'SELECT pg_promote()'),
  };
}
