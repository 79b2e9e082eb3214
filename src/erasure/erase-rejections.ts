// A rejected body may not even parse, so a filter is applied to it as text that it must mention.

import { type Query, type Sql, sql } from '../database/sql.ts';
import { SCOPE_FIELDS, type Scope } from '../event/caller.ts';
import { valuesIn } from '../event/search-text.ts';
import { type Condition, combine } from '../query/condition.ts';
import { conditionsOf, type EventFilter } from '../query/filter.ts';

/** As it stands in plain text, in JSON, in JSON that escapes all but ASCII, and in a misread code page. */
function mentions(text: string): Sql {
  const json = JSON.stringify(text).slice(1, -1);
  const ascii = json.replace(/[^ -~]/g, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`);
  const forms = [...new Set([text, json, ascii, text.replace(/[^ -~]/g, '\ufffd')])];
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

/** By the sender's own scope or, where that does not say, by what the body gives as the field's value. */
function belongsTo(field: keyof Scope, name: string): Sql {
  const bare = `${field}:${name.replace(/[\\"\s]/g, '')},`;
  const bareBody = sql`replace(regexp_replace(body, '[\\\\"[:space:]]', '', 'g'), '}', ',')`;
  return sql`coalesce(sender ->> ${field}::text = ${name}, strpos(${bareBody}, ${bare}) > 0)`;
}

/** Deletes and counts the rejections that could be about the events in `erasing`. It errs towards deleting. */
export async function eraseRejections(
  query: Query,
  scope: Scope,
  filter: EventFilter,
  erasing: Sql,
): Promise<number> {
  const about =
    mustMention({ kind: 'and', of: conditionsOf(filter) }) ??
    sql`EXISTS (SELECT FROM authors WHERE strpos(body, authors.author) > 0)`;
  const inScope = SCOPE_FIELDS.flatMap((field) => (scope[field] ? [belongsTo(field, scope[field])] : []));
  const deleted = await query(sql`
    WITH authors AS MATERIALIZED (SELECT DISTINCT author FROM events WHERE ${erasing})
    DELETE FROM rejections WHERE ${combine('and', [about, ...inScope])} RETURNING id`);
  return deleted.length;
}
