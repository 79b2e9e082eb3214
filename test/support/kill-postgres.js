import { readFileSync } from 'node:fs';
import { join } from 'node:path';

/** Each of PostgreSQL's processes leads its own group, so no one signal reaches them all. */
export function killPostgres(dataFolder) {
  const postmaster = Number.parseInt(readFileSync(join(dataFolder, 'postmaster.pid'), 'utf8'), 10);
  // While it is stopped it neither starts a child nor reaps one, so the list stays true.
  process.kill(postmaster, 'SIGSTOP');
  const children = readFileSync(`/proc/${postmaster}/task/${postmaster}/children`, 'utf8').match(/\d+/g);
  for (const pid of [...children, postmaster]) process.kill(Number(pid), 'SIGKILL');
}
