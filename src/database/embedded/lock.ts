import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { createFile, readIfPresent } from '../data-folder.ts';
import { describeProcess } from './processes.ts';

/** A server keeps the folder until it is stopped; a command gives it back when it is done. */
export type Purpose = 'server' | 'command';

export interface Holder {
  pid: number;
  purpose: string;
}

/** Takes the data folder, or returns the living process that has it. A dead one's lock is broken. */
export function lockFolder(folder: string, purpose: Purpose): Holder | undefined {
  const file = join(folder, 'lock');
  const mine = [process.pid, purpose, describeProcess(process.pid)?.started].join('\n');
  while (!createFile(file, mine)) {
    const theirs = readIfPresent(file);
    const [pid, purpose = '', started] = theirs?.split('\n') ?? [];
    if (started && describeProcess(Number(pid))?.started === started) return { pid: Number(pid), purpose };
    if (theirs !== undefined && readIfPresent(file) === theirs) rmSync(file, { force: true });
  }
  return undefined;
}

export function unlockFolder(folder: string): void {
  rmSync(join(folder, 'lock'), { force: true });
}
