// What a filter or a search asks of an event, and the SQL for it. Values only ever become parameters.
import { escapeLike, join, raw, type Sql, sql } from '../database/sql.ts';
import { foldCase } from '../event/search-text.ts';
import type { JsonObject } from '../formats/json.ts';
import { COLUMNS, type EventField } from '../log/columns.ts';

export type Operator = '<' | '<=' | '>' | '>=';

/** In a `pattern`, anything may stand between one piece and the next. */
export type Condition =
  | { kind: 'and' | 'or'; of: Condition[] }
  | { kind: 'not'; of: Condition }
  | { kind: 'oneOf'; field: EventField; values: string[] }
  | { kind: 'like'; field: EventField; pattern: string[] }
  | { kind: 'compare'; field: 'date' | 'receivedAt' | 'position'; operator: Operator; value: string }
  | { kind: 'contains'; metadata: JsonObject }
  | { kind: 'metadataLike'; path: string[]; pattern: string[] }
  | { kind: 'metadataCompare'; path: string[]; operator: Operator; value: number | string }
  | { kind: 'finding'; code: string }
  | { kind: 'text'; text: string; inKeys?: boolean };

const DECIMAL = '^-?[0-9]+([.][0-9]+)?$';
const TRUE = raw('TRUE');
const FALSE = raw('FALSE');

export function combine(kind: 'and' | 'or', parts: Sql[]): Sql {
  if (parts.length > 1) return join(parts, kind === 'and' ? ' AND ' : ' OR ', '(', ')');
  return parts[0] ?? (kind === 'and' ? TRUE : FALSE);
}

function like(pattern: string[]): string {
  return pattern.map(escapeLike).join('%');
}

/** Each letter in both cases, spelt out, since the database's own folding depends on its locale. */
function inEitherCase(text: string): string {
  const escaped = (char: string): string => `\\U${char.codePointAt(0)?.toString(16).padStart(8, '0')}`;
  const classOf = (char: string): string => {
    const forms = [char, char.toLowerCase(), char.toUpperCase()].filter((form) => [...form].length === 1);
    return `[${[...new Set(forms)].map(escaped).join('')}]`;
  };
  return [...text].map(classOf).join('');
}

const IN_WORD = '[0-9A-Za-z_\\u00c0-\\U0010ffff]';
const JOINER = '[.+@-]';

/** As a whole word, or `eve` would be in `level`, and `ani` in every `organization`. No index serves this. */
function inAnyKey(text: string): Sql {
  const keys = 'strict $.** ? (@.type() == "object").keyvalue()';
  const word = `(?<!${IN_WORD}${JOINER}?)${inEitherCase(text)}(?!${JOINER}?${IN_WORD})`;
  const path = `${keys} ? (@.key like_regex ${JSON.stringify(word)})`;
  return sql`jsonb_path_exists(metadata, ${path}::jsonpath)`;
}

export function toSql(condition: Condition): Sql {
  switch (condition.kind) {
    case 'and':
    case 'or':
      return combine(condition.kind, condition.of.map(toSql));
    case 'not':
      // NOT would also leave out the events that lack the field.
      return sql`(${toSql(condition.of)}) IS NOT TRUE`;
    case 'oneOf': {
      const { field, values } = condition;
      if (values.length === 0) return FALSE;
      // Only plain equality lets PostgreSQL read an index in date order.
      return values.length === 1
        ? sql`${raw(COLUMNS[field])} = ${values[0]}`
        : sql`${raw(COLUMNS[field])} = ANY (${values})`;
    }
    case 'like':
      return sql`${raw(COLUMNS[condition.field])} LIKE ${like(condition.pattern)}`;
    case 'compare':
      return sql`${raw(`${COLUMNS[condition.field]} ${condition.operator}`)} ${condition.value}`;
    case 'contains':
      return sql`metadata @> ${JSON.stringify(condition.metadata)}::jsonb`;
    case 'metadataLike': {
      const json = sql`metadata #> ${condition.path}::text[]`;
      const list = sql`CASE jsonb_typeof(${json}) WHEN 'array' THEN ${json} ELSE jsonb_build_array(${json}) END`;
      return sql`EXISTS (SELECT FROM jsonb_array_elements_text(${list}) item WHERE item LIKE ${like(condition.pattern)})`;
    }
    case 'metadataCompare': {
      const { path, operator, value } = condition;
      const text = sql`(metadata #>> ${path}::text[])`;
      if (typeof value === 'string') return sql`${text} COLLATE "C" ${raw(operator)} ${value}`;
      // Numbers that came from CSV, or were too long for a double, are stored as strings.
      return sql`CASE WHEN ${text} ~ ${DECIMAL} AND length(${text}) < 1000 THEN ${text}::numeric END ${raw(operator)} ${String(value)}::numeric`;
    }
    case 'finding':
      return sql`(findings IS NOT NULL AND findings @> ${JSON.stringify([{ code: condition.code }])}::jsonb)`;
    case 'text': {
      const inValues = sql`search_text LIKE ${like(['', foldCase(condition.text), ''])}`;
      return condition.inKeys ? combine('or', [inValues, inAnyKey(condition.text)]) : inValues;
    }
  }
}
