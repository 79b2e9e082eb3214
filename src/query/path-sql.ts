// A metadata path as an SQL/JSON path, which steps through lists, and which the index serves for equality.
import { likePattern, raw, type Sql, sql } from '../database/sql.ts';
import { LIMITS } from '../limits.ts';
import type { Bound, Path, Test } from './condition.ts';

/** A JSON string or number is a literal of these paths too. */
const literal = JSON.stringify;

function accessor(step: string | number): string {
  if (typeof step === 'string') return `.${literal(step)}`;
  return step < 0 ? `[last - ${-step - 1}]` : `[${step}]`;
}

/**
 * In lax mode `[*]` opens a list and passes over anything else. The index cannot serve `.**`, which would also
 * pass through objects, so `[*]` is repeated for as many lists as the metadata's depth leaves room for.
 */
function toJsonPath(path: Path): string {
  const throughLists = '[*]'.repeat(Math.max(0, LIMITS.metadataDepth - path.length));
  let jsonPath = 'lax $';
  /** A key, and the places that follow it. */
  let run = '';
  for (const [index, step] of path.entries()) {
    // Lax mode would take any other value for a list of one.
    if (typeof step === 'number') jsonPath += ` ? (@${run}.type() == "array")`;
    run += accessor(step);
    if (typeof path[index + 1] === 'number') continue;
    jsonPath += run + throughLists;
    run = '';
  }
  return jsonPath;
}

function withinSql(values: Sql, as: 'number' | 'text', bounds: Bound[]): Sql {
  const tests = bounds.map(
    ({ operator, value }) => `@ ${operator} ${as === 'text' ? literal(value) : value}`,
  );
  const convert = raw(as === 'text' ? 'as_texts' : 'as_numbers');
  return sql`${convert}(${values}) @? ${`$[*] ? (${tests.join(' && ')})`}::jsonpath`;
}

export function pathSql(path: Path, test: Test): Sql {
  const jsonPath = toJsonPath(path);
  const anyIs = (predicate: string): Sql => sql`metadata @? ${`${jsonPath} ? (${predicate})`}::jsonpath`;
  const values = sql`nullif(jsonb_path_query_array(metadata, ${jsonPath}::jsonpath), '[]')`;
  switch (test.is) {
    case 'oneOf':
      return anyIs(test.values.map((value) => `@ == ${literal(value)}`).join(' || '));
    case 'present':
      return anyIs('@ != null');
    case 'like':
      return sql`any_like(${values}, ${likePattern(test.pattern)})`;
    case 'within':
      return withinSql(values, test.as, test.bounds);
  }
}
