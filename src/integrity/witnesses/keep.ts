// Stores a cosignature, and deletes those that nothing needs any more.
import type { Session } from '../../database/client.ts';
import { sql } from '../../database/sql.ts';
import type { Policy, Witness } from '../../merkle/policy.ts';
import { readStored } from './stored.ts';

/** A slower witness may yet cosign one of these, and so complete a quorum. */
const RECENT = 32;

/** `note` has the log's signatures and the witness's, which has been verified. */
export async function keepCosignature(
  { query }: Session,
  policy: Policy,
  { key }: Witness,
  { size, note }: { size: number; note: string },
): Promise<void> {
  const witness = key.verifierKey;
  await query(sql`
    INSERT INTO cosignatures (witness, size, note) VALUES (${witness}, ${size}::bigint, ${note})
    ON CONFLICT (witness, size) DO UPDATE SET note = excluded.note`);

  const stored = await readStored(query, policy, []);
  const witnessedSize = stored.newest()?.head.size ?? 0;
  // An auditor's policy may need a witness that the server's can do without, together with others.
  const needed = [witnessedSize, ...policy.witnesses.map((one) => stored.latestOf(one)?.size ?? 0)];
  // Rows beyond `size` stay: they are another replica's, or they show that the log was cut.
  await query(sql`
    DELETE FROM cosignatures WHERE witness = ${witness} AND size <> ALL (${needed}::bigint[]) AND size <= (
      SELECT size FROM cosignatures WHERE witness = ${witness} AND size <= ${size}::bigint
      ORDER BY size DESC OFFSET ${RECENT} LIMIT 1)`);
  const current = policy.witnesses.map((one) => one.key.verifierKey);
  await query(sql`
    DELETE FROM cosignatures WHERE witness <> ALL (${current}::text[]) AND size < ${witnessedSize}::bigint`);
}
