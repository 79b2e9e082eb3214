// Creating and revoking keys. Each change commits together with its record, or not at all.

import { userInfo } from 'node:os';
import type { Session } from '../database/client.ts';
import type { Database } from '../database/connect.ts';
import type { Key } from '../database/generated/client.ts';
import { OperatorError } from '../errors.ts';
import { createRedactor } from '../event/redaction.ts';
import { commitChange } from '../log/recorded-change.ts';
import type { Credentials, KeyRequest, KeySecrets } from './keys.ts';

function operator(): string {
  try {
    return `cli:${userInfo().username}`;
  } catch {
    // Containers often run under an id that has no name.
    return `cli:${process.getuid?.()}`;
  }
}

/** `change` returns the key that it changed, or nothing if there was nothing to do. */
function recordChange(
  database: Database,
  action: 'CREATE' | 'DELETE',
  change: (prisma: Session['prisma']) => Promise<Key | undefined>,
): Promise<boolean> {
  const redactor = createRedactor({ redact: true, redactKeys: [] });
  return commitChange(database, { author: operator(), mechanism: 'TASK' }, redactor, async ({ prisma }) => {
    const key = await change(prisma);
    if (!key) return undefined;
    const scope = { organization: key.organization ?? undefined, group: key.group ?? undefined };
    const details = { role: key.role, name: key.name ?? undefined };
    return { action, object: 'Tracks.Key', objectId: key.id, scope, details };
  });
}

export async function createKey(
  database: Database,
  secrets: KeySecrets,
  request: KeyRequest,
): Promise<Credentials> {
  const { row, credentials } = secrets.issue(request);
  await recordChange(database, 'CREATE', ({ key }) => key.create({ data: row }));
  return credentials;
}

/** Returns false if the key had been revoked already. */
export function revokeKey(database: Database, id: string): Promise<boolean> {
  return recordChange(database, 'DELETE', async ({ key }) => {
    const row = await key.findUnique({ where: { id } });
    if (!row) throw new OperatorError('No key has that id; `tracks key list` shows them.');
    return row.revokedAt ? undefined : key.update({ where: { id }, data: { revokedAt: new Date() } });
  });
}
