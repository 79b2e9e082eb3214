// The tree as it is stored: each event's row holds the hashes of the subtrees that end at it.
import type { Session } from '../database/client.ts';
import { type Query, sql } from '../database/sql.ts';
import { Refusal } from '../errors.ts';
import { type Frontier, type Hash, rootOf, type Span, subtreesOf } from '../merkle/merkle.ts';

const HASH_DIGITS = 64;

export class MissingHash extends Refusal {
  constructor(position: number) {
    super('UNAVAILABLE', `The log has lost a hash at position ${position}. Run \`tracks verify\`.`);
  }
}

export async function readSize(query: Query): Promise<number> {
  const [row] = await query<{ size: number }>(
    sql`SELECT coalesce(max(position) + 1, 0)::float8 AS size FROM events`,
  );
  return row?.size ?? 0;
}

/** Splits the hex of a row's `hashes` column, by level. */
export function splitHashes(hex: string): Hash[] {
  return Array.from({ length: Math.ceil(hex.length / HASH_DIGITS) }, (_, level) =>
    hex.slice(level * HASH_DIGITS, (level + 1) * HASH_DIGITS),
  );
}

/** The hashes of each span's subtrees, in one statement that reads O(log n) rows. */
async function readSubtrees({ prisma }: Session, spans: Span[]): Promise<Hash[][]> {
  const wanted = spans.map(subtreesOf);
  const rows = await prisma.event.findMany({
    where: { position: { in: wanted.flat().map(({ last }) => last) } },
    select: { position: true, hashes: true },
  });
  const stored = new Map(
    rows.map(({ position, hashes }) => [Number(position), splitHashes(Buffer.from(hashes).toString('hex'))]),
  );
  return wanted.map((subtrees) =>
    subtrees.map(({ level, last }) => {
      const found = stored.get(last)?.[level];
      if (found?.length === HASH_DIGITS) return found;
      throw new MissingHash(last);
    }),
  );
}

export async function readSpanHashes(session: Session, spans: Span[]): Promise<Hash[]> {
  return (await readSubtrees(session, spans)).map(rootOf);
}

export async function readFrontier(session: Session): Promise<Frontier> {
  const size = await readSize(session.query);
  const [hashes = []] = await readSubtrees(session, [[0, size]]);
  return { size, hashes };
}
