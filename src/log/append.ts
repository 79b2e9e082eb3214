// Gives events their positions and hashes, and inserts them.
import type { Session } from '../database/client.ts';
import { type Query, sql } from '../database/sql.ts';
import type { Draft } from '../event/event.ts';
import { type LeafParts, leafMembers, leafParts } from '../event/leaf.ts';
import { searchTextOf } from '../event/search-text.ts';
import { appendLeaf, type Frontier, hashLeaf } from '../merkle/merkle.ts';
import { readFrontier } from './tree.ts';

/** Where the log holds an event of this id. */
export interface Placement {
  position: number;
  /** False if the id was there before, whatever that event's content. */
  created: boolean;
}

/** An id's event. The salt tells whether it is this very draft, from an attempt whose reply was lost. */
interface Known {
  id: string;
  position: number;
  salt: string | null;
}

/** A draft, serialised as far as can be done before its turn comes. */
export interface Entry {
  draft: Draft;
  leaf: LeafParts;
  /** The members of its row that are not part of its leaf. */
  unhashed: string;
  /** Its length as it will be sent, near enough. */
  characters: number;
}

export interface Appended {
  placements: Placement[];
  frontier: Frontier;
}

export function toEntry(draft: Draft): Entry {
  const leaf = leafParts(draft);
  let unhashed = `"searchText":${JSON.stringify(searchTextOf(draft))}`;
  if (draft.findings.length > 0) unhashed += `,"findings":${JSON.stringify(draft.findings)}`;
  return { draft, leaf, unhashed, characters: leaf.before.length + leaf.after.length + unhashed.length };
}

/**
 * Appends in one statement, on the belief that the log ends at `start` and has no id of these beyond
 * `known`. Returns undefined if it ends elsewhere; throws a unique violation if it has such an id.
 */
export async function appendAt(
  query: Query,
  start: Frontier,
  entries: Entry[],
  known = new Map<string, Known>(),
): Promise<Appended | undefined> {
  const frontier = { size: start.size, hashes: [...start.hashes] };
  const rows: string[] = [];
  const placements = entries.map(({ draft, leaf, unhashed }): Placement => {
    const earlier = known.get(draft.id);
    if (earlier) return { position: earlier.position, created: earlier.salt === draft.salt };
    const position = frontier.size;
    const members = leafMembers(leaf, position);
    const hashes = appendLeaf(frontier, hashLeaf(`{${members}}`)).join('');
    // The row is made from the very text that was hashed, so the two cannot differ.
    rows.push(`{${members},${unhashed},"hashes":"\\\\x${hashes}"}`);
    known.set(draft.id, { id: draft.id, position, salt: draft.salt });
    return { position, created: true };
  });
  const lastHash = start.hashes.at(-1) ?? '';
  // As bytes: Prisma carries values as JSON, and would escape and unescape every quote of a text.
  const batch = Buffer.from(`[${rows.join(',')}]`);
  const [result] = await query<{ appended: boolean }>(
    sql`SELECT append_events(
      ${start.size}::bigint, decode(${lastHash}, 'hex'), convert_from(${batch}, 'UTF8')::jsonb) AS appended`,
    { prepare: true },
  );
  return result?.appended ? { placements, frontier } : undefined;
}

/** Takes the log's lock until the caller's transaction ends. */
export async function lockLog({ query }: Session): Promise<void> {
  await query(sql`SELECT lock_log()::text`);
}

/** Appends wherever the log ends. The caller's transaction must hold the lock. */
export async function appendLocked(session: Session, entries: Entry[]): Promise<Appended> {
  const { query } = session;
  const start = await readFrontier(session);
  const ids = entries.map(({ draft }) => draft.id);
  const known = await query<Known>(
    sql`SELECT id, position::float8, salt FROM events WHERE id = ANY (${ids}::uuid[])`,
  );
  const appended = await appendAt(query, start, entries, new Map(known.map((one) => [one.id, one])));
  if (!appended) throw new Error('The log changed while it was locked.');
  return appended;
}
