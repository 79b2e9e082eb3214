// What the system tells of another process.
import { spawnSync } from 'node:child_process';
import { readIfPresent } from '../data-folder.ts';
import type { Account } from './binaries.ts';

function outputOf(program: string, args: string[], account?: Account): string {
  return spawnSync(program, args, { ...account, encoding: 'utf8' }).stdout ?? '';
}

/** Empty for a process that is gone. */
export function commandLineOf(pid: number): string {
  if (!(pid > 0)) return '';
  if (process.platform === 'linux') return readIfPresent(`/proc/${pid}/cmdline`) ?? '';
  return outputOf('ps', ['-ww', '-p', String(pid), '-o', 'command=']);
}

/** Undefined if the system will not say. */
export function workingDirectoryOf(pid: number, account: Account | undefined): string | undefined {
  if (process.platform !== 'linux') {
    const fields = outputOf('lsof', ['-a', '-p', String(pid), '-d', 'cwd', '-Fn']).split('\n');
    return fields.find((field) => field.startsWith('n/'))?.slice(1);
  }
  const args = ['-n', `/proc/${pid}/cwd`];
  // In a container, root may not look into another account's process, while that account may.
  return outputOf('readlink', args) || outputOf('readlink', args, account) || undefined;
}
