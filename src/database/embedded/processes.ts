import { spawnSync } from 'node:child_process';
import { readIfPresent } from '../data-folder.ts';

/**
 * When a living process started, and its command line; undefined if it is gone. An id alone would
 * not do, since ids are reused, and in a container they are the same on every start.
 */
export function describeProcess(pid: number): { started: string; command: string } | undefined {
  if (!Number.isInteger(pid) || pid <= 0) return undefined;
  if (process.platform === 'linux') {
    // proc(5): after the parenthesised name come the state and, 19 fields on, the start time.
    const fields = readIfPresent(`/proc/${pid}/stat`)?.split(') ').at(-1)?.split(' ');
    if (!fields || fields[0] === 'Z') return undefined;
    return { started: fields[19] ?? '', command: readIfPresent(`/proc/${pid}/cmdline`) ?? '' };
  }
  const ps = (column: string): string =>
    spawnSync('ps', ['-ww', '-p', String(pid), '-o', `${column}=`], { encoding: 'utf8' }).stdout.trim();
  const started = ps('lstart');
  return started ? { started, command: ps('command') } : undefined;
}
