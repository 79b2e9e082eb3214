import type { Json } from '../formats/json.ts';
import type { Draft } from './event.ts';

/** The blocks whose letters have long had their cases. Unicode still adds to others, and stored text must not age. */
const SETTLED = /[\0-\u1c7f\u1c90-\u2dff\uff00-\uffef]+/g;

/** Done here, so that search ignores case whatever the database's locale. Sigma has two small forms. */
export function foldCase(text: string): string {
  return text.replace(SETTLED, (run) => run.toLowerCase()).replaceAll('ς', 'σ');
}

export function valuesIn(value: Json, found: string[] = []): string[] {
  if (typeof value !== 'object') found.push(String(value));
  else if (value) for (const child of Object.values(value)) valuesIn(child, found);
  return found;
}

/** What free-text search reads. Sorted, because `jsonb` reorders keys and `verify` builds it again. */
export function searchTextOf(event: Pick<Draft, 'author' | 'object' | 'objectId' | 'metadata'>): string {
  return foldCase(
    [event.author, event.object, event.objectId, ...valuesIn(event.metadata).sort()].join('\x1f'),
  );
}
