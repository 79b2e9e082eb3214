import { closeSync, openSync, type Stats, statSync, writeFileSync } from 'node:fs';
import { OperatorError } from '../errors.ts';
import { withFile } from './files.ts';

/** Where an import keeps its bad rows, to be mended and imported in their turn. */
export interface RejectsFile {
  name: string;
  add(row: string): void;
  close(): void;
}

/** Private, because these rows have not been redacted. */
const OWNER_ONLY = 0o600;

export function refuseToOverwrite(source: Stats, rejects: string): void {
  const target = statSync(rejects, { throwIfNoEntry: false });
  if (target?.isFile() && target.ino === source.ino && target.dev === source.dev) {
    throw new OperatorError(
      '--rejects names the file that is being imported, and would overwrite it. Name another.',
    );
  }
}

/** Nothing is written until there is a bad row. */
export function createRejectsFile(name: string, header: string): RejectsFile {
  let fd: number | undefined;
  return {
    name,
    add(row) {
      if (fd === undefined) {
        fd = withFile('write', `${name} (--rejects)`, () => openSync(name, 'w', OWNER_ONLY));
        writeFileSync(fd, header);
      }
      writeFileSync(fd, `${row}\n`);
    },
    close() {
      if (fd !== undefined) closeSync(fd);
    },
  };
}
