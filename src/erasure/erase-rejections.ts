// An erasure's filter, applied to rejections. One that can be read is matched by what it names, as its
// event would be. One that cannot is matched by the words in it.
import { type Query, sql } from '../database/sql.ts';
import { SCOPE_FIELDS, type Scope } from '../event/caller.ts';
import { valuesIn } from '../event/search-text.ts';
import { parseJson } from '../formats/json.ts';
import { isNameable, type Named, namedIn } from '../ingest/named.ts';
import { createPace } from '../pace.ts';
import { type Condition, combine } from '../query/condition.ts';
import { type Mentions, mentionsIn, valuesOfKey } from './mentions.ts';

interface Stored {
  id: number;
  body: string;
  reason: string;
  truncated: boolean;
  sender: Scope;
  named: Named | null;
}

interface Reading {
  named: Named | undefined;
  mentions: Mentions;
}

/** At 68 KiB each, at most. */
const CHUNK = 100;

function namesOf({ named, body }: Stored): Named | undefined {
  if (named) return named;
  // Where bytes could not be decoded, a name is no longer exact.
  if (body.includes('\ufffd')) return undefined;
  try {
    return namedIn(parseJson(body));
  } catch {
    return undefined;
  }
}

/** Whether `text` is the pieces, in order, with anything between them. */
function fitsPattern(text: string, pattern: string[]): boolean {
  const [first = '', ...middle] = pattern;
  const last = middle.pop() ?? '';
  let at = text.startsWith(first) ? first.length : -1;
  for (const piece of middle) {
    const found = at < 0 ? -1 : text.indexOf(piece, at);
    at = found < 0 ? -1 : found + piece.length;
  }
  return at >= 0 && text.length - last.length >= at && text.endsWith(last);
}

function mentionsAll(texts: string[], mentions: (text: string) => boolean): boolean | undefined {
  const given = texts.filter(Boolean);
  return given.length > 0 ? given.every(mentions) : undefined;
}

/** Undefined where a condition names no text, as dates and negations do not: any body could meet it. */
function meets(condition: Condition, reading: Reading): boolean | undefined {
  const { named, mentions } = reading;
  switch (condition.kind) {
    case 'and':
    case 'or': {
      const answers = condition.of.map((part) => meets(part, reading));
      if (condition.kind === 'or')
        return answers.includes(true) || (answers.includes(undefined) && undefined);
      return answers.includes(false) ? false : answers.includes(true) || undefined;
    }
    case 'oneOf': {
      const { field, values } = condition;
      // A mistyped action or mechanism is often the very reason for the rejection.
      if (values.length > 0 && (field === 'action' || field === 'mechanism')) return undefined;
      if (named && isNameable(field)) return values.some((value) => value === named[field]);
      return values.some(mentions.word);
    }
    case 'like': {
      const { field, pattern } = condition;
      if (!named || !isNameable(field)) return mentionsAll(pattern, mentions.part);
      return named[field] !== undefined && fitsPattern(named[field], pattern);
    }
    case 'metadataLike':
      return mentionsAll(condition.pattern, mentions.part);
    case 'contains':
      return mentionsAll(valuesIn(condition.metadata), mentions.word);
    case 'text':
      return named ? mentions.part(condition.text) : mentions.word(condition.text);
    default:
      return undefined;
  }
}

/** Text that cannot be read may hold several events. It has an owner only if each of them names the same. */
function soleValueIn({ body, truncated }: Stored, field: keyof Scope): string | undefined {
  const values = valuesOfKey(body, field);
  const isWhole = !truncated && values.length >= valuesOfKey(body, 'author').length;
  return isWhole && new Set(values).size === 1 ? values[0] : undefined;
}

/** By its sender's scope or, where that does not say, by what it names. */
function isWithin(scope: Scope, row: Stored, named: Named | undefined): boolean {
  return SCOPE_FIELDS.every((field) => {
    if (scope[field] === undefined) return true;
    return scope[field] === (row.sender[field] ?? (named ? named[field] : soleValueIn(row, field)));
  });
}

export interface Erasing {
  scope: Scope;
  condition: Condition;
  /** Those of the events being erased. They decide where the condition cannot. */
  authors(): Promise<Set<string>>;
}

/** Deletes and counts the rejections that are about the events being erased. */
export async function eraseRejections(query: Query, { scope, condition, authors }: Erasing): Promise<number> {
  async function isAbout(row: Stored): Promise<boolean> {
    const named = namesOf(row);
    if (!isWithin(scope, row, named)) return false;
    const mentions = mentionsIn(`${row.body}\n${row.reason}`);
    const answer = meets(condition, { named, mentions });
    if (answer !== undefined) return answer;
    const erased = await authors();
    return named ? erased.has(named.author ?? '') : [...erased].some(mentions.word);
  }

  const notOthers = SCOPE_FIELDS.filter((field) => scope[field] !== undefined).map(
    (field) =>
      sql`coalesce(sender ->> ${field}::text, named ->> ${field}::text, ${scope[field]}) = ${scope[field]}`,
  );
  const pace = createPace();
  let deleted = 0;
  // Downwards, so that a flood which is still going on cannot keep it from ending.
  for (let below = Number.MAX_SAFE_INTEGER; ; ) {
    const rows = await query<Stored>(sql`
      SELECT id::float8, body, reason, truncated, sender, named FROM rejections
      WHERE ${combine('and', [sql`id < ${below}::bigint`, ...notOthers])} ORDER BY rejections.id DESC LIMIT ${CHUNK}`);
    const ids: number[] = [];
    for (const row of rows) {
      await pace();
      if (await isAbout(row)) ids.push(row.id);
      below = row.id;
    }
    if (ids.length > 0) {
      deleted += (await query(sql`DELETE FROM rejections WHERE id = ANY (${ids}::bigint[]) RETURNING 1`))
        .length;
    }
    if (rows.length < CHUNK) return deleted;
  }
}
