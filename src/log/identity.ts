import { randomBytes } from 'node:crypto';
import type { Database } from '../database/connect.ts';
import { OperatorError } from '../errors.ts';
import { deriveKey } from '../secrets.ts';
import { EMPTY_ROOT } from './merkle.ts';
import { createSigner, type Signer, signCheckpoint } from './note.ts';
import { readSize } from './tree.ts';

/** Names a new log, or checks that `secret` is the one that an existing log was made with. */
export async function claimLog({ prisma, control }: Database, secret: string): Promise<Signer> {
  const seed = deriveKey(secret, 'checkpoints');
  if ((await readSize(control.query)) === 0) {
    const fresh = createSigner(`tracks/${randomBytes(8).toString('hex')}`, seed);
    const { origin, verifierKey } = fresh;
    const checkpoint = signCheckpoint(fresh, { size: 0, root: EMPTY_ROOT });
    await prisma.log.createMany({ data: { id: 1, origin, verifierKey, checkpoint }, skipDuplicates: true });
  }
  const log = await prisma.log.findFirst();
  if (!log)
    throw new OperatorError('The database has events, but its `log` table is empty. Restore that table.');
  const signer = createSigner(log.origin, seed);
  if (signer.verifierKey !== log.verifierKey) {
    throw new OperatorError(
      'TRACKS_SECRET is not the secret that this log was created with. Use that one; if it was generated, it is the file `secret` in the first data folder.',
    );
  }
  return signer;
}
