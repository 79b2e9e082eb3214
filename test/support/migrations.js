import { cpSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder } from './tracks.js';

/** A folder of today's migrations and these later ones, as a newer version would have. */
export function migrationsWith(scripts) {
  const folder = scratchFolder();
  cpSync('prisma/migrations', folder, { recursive: true });
  for (const [name, script] of Object.entries(scripts)) {
    mkdirSync(join(folder, name));
    writeFileSync(join(folder, name, 'migration.sql'), script);
  }
  return folder;
}
