// The tree as it is stored: each event's row holds the hashes of the subtrees that end at it.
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
async function readSubtrees(query: Query, spans: Span[]): Promise<Hash[][]> {
  const wanted = spans.map(subtreesOf);
  const positions = `{${wanted.flat().map(({ last }) => last)}}`;
  const rows = await query<{ position: number; hashes: string }>(sql`
    SELECT position::float8, encode(hashes, 'hex') AS hashes FROM events WHERE position = ANY (${positions}::bigint[])`);
  const stored = new Map(rows.map(({ position, hashes }) => [position, splitHashes(hashes)]));
  return wanted.map((subtrees) =>
    subtrees.map(({ level, last }) => {
      const found = stored.get(last)?.[level];
      if (found?.length === HASH_DIGITS) return found;
      throw new MissingHash(last);
    }),
  );
}

export async function readSpanHashes(query: Query, spans: Span[]): Promise<Hash[]> {
  return (await readSubtrees(query, spans)).map(rootOf);
}

export async function readFrontier(query: Query): Promise<Frontier> {
  const size = await readSize(query);
  const [hashes = []] = await readSubtrees(query, [[0, size]]);
  return { size, hashes };
}
