import { randomBytes } from 'node:crypto';
import type { Database } from '../database/connect.ts';
import { OperatorError } from '../errors.ts';
import { readSize } from '../log/tree.ts';
import { EMPTY_ROOT } from '../merkle/merkle.ts';
import { createSigner, type Signer, signCheckpoint } from '../merkle/note.ts';
import { deriveKey } from '../secrets.ts';

/** Names a new log, or checks that `secret` is the one that an existing log was made with. */
export async function claimLog(database: Database, secret: string): Promise<Signer> {
  const { prisma, query } = database;
  if ((await readSize(query)) === 0) {
    const fresh = createSigner(`tracks/${randomBytes(8).toString('hex')}`, deriveKey(secret, 'checkpoints'));
    const { origin, verifierKey } = fresh;
    const checkpoint = signCheckpoint([fresh], { size: 0, root: EMPTY_ROOT });
    await prisma.log.createMany({ data: { id: 1, origin, verifierKey, checkpoint }, skipDuplicates: true });
  }
  return checkSecret(database, secret);
}

export async function checkSecret({ prisma }: Database, secret: string): Promise<Signer> {
  const log = await prisma.log.findFirst();
  if (!log) {
    throw new OperatorError('The database has events, but its `log` table is empty. Restore that table.');
  }
  const signer = createSigner(log.origin, deriveKey(secret, 'checkpoints'));
  if (signer.verifierKey !== log.verifierKey) {
    throw new OperatorError(
      "TRACKS_SECRET is not the secret that this log was created with. Use that one; if it was generated, it is the file `secret` in the first data folder. If it is the right one, the log's key has been replaced.",
    );
  }
  return signer;
}
