// A rejected body may not even parse, so a filter is applied to it as text that it must mention.
import type { Scope } from '../access/caller.ts';
import { type Query, type Sql, sql } from '../database/sql.ts';
import { type Condition, combine } from './read/condition.ts';
import { conditionsOf, type EventFilter } from './read/filter.ts';
import { valuesIn } from './text.ts';

/** As it stands in plain text, in JSON, and in JSON that escapes all but ASCII, as Python's does. */
function mentions(text: string): Sql {
  const json = JSON.stringify(text).slice(1, -1);
  const ascii = json.replace(/[^ -~]/g, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`);
  const forms = [...new Set([text, json, ascii])];
  return combine(
    'or',
    forms.map((form) => sql`strpos(lower(body || reason), lower(${form})) > 0`),
  );
}

/** Undefined where a condition names no text, as dates and negations do not: any body could meet it. */
function mustMention(condition: Condition): Sql | undefined {
  switch (condition.kind) {
    case 'and':
    case 'or': {
      const parts = condition.of.map(mustMention).filter((part) => part !== undefined);
      const open = condition.kind === 'and' ? parts.length === 0 : parts.length < condition.of.length;
      return open ? undefined : combine(condition.kind, parts);
    }
    case 'oneOf':
      // A mistyped action or mechanism is often the very reason for the rejection.
      if (condition.values.length > 0 && ['action', 'mechanism'].includes(condition.field)) return undefined;
      return combine('or', condition.values.map(mentions));
    case 'like':
    case 'metadataLike':
      return mentionsAll(condition.pattern);
    case 'contains':
      return mentionsAll(valuesIn(condition.metadata));
    case 'text':
      return mentions(condition.text);
    default:
      return undefined;
  }
}

function mentionsAll(texts: string[]): Sql | undefined {
  return texts.some(Boolean) ? combine('and', texts.filter(Boolean).map(mentions)) : undefined;
}

/** Deletes the rejections that could be about the events in `erasing`. It errs towards deleting. */
export async function eraseRejections(
  query: Query,
  scope: Scope,
  filter: EventFilter,
  erasing: Sql,
): Promise<void> {
  const about =
    mustMention({ kind: 'and', of: conditionsOf(filter) }) ??
    sql`EXISTS (SELECT FROM authors WHERE strpos(body, authors.author) > 0)`;
  // With its quotes, so that an admin of "acme" does not reach the rejections of "acme-labs".
  const inScope = Object.values(scope).flatMap((name) =>
    name ? [sql`strpos(replace(body, '\\"', '"'), ${JSON.stringify(name)}) > 0`] : [],
  );
  await query(sql`
    WITH authors AS MATERIALIZED (SELECT DISTINCT author FROM events WHERE ${erasing})
    DELETE FROM rejections WHERE ${combine('and', [about, ...inScope])}`);
}
