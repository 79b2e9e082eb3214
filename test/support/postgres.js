// One real PostgreSQL for a whole run. Each test server gets a database of its own in it.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startEmbedded } from '../../dist/database/embedded/supervise.js';

export default async function setup({ provide }) {
  const scratch = mkdtempSync(join(tmpdir(), 'tracks-test-'));
  const external = process.env.TEST_DATABASE_URL;
  const embedded = external ? undefined : await startEmbedded(join(scratch, 'cluster'), 'server');
  provide('scratch', scratch);
  provide('postgresUrl', external ?? embedded.url);
  return async () => {
    await embedded?.stop();
    rmSync(scratch, { recursive: true });
  };
}
