// What an event says was changed. It is worked out on reading, so it is neither stored nor hashed.
import { canonicalJson, isObject } from '../formats/json.ts';
import { REDACTED } from './redaction/secrecy.ts';

export interface Change {
  /** Keys joined by dots, as they are. Empty if the two sides are compared whole. */
  path: string;
  kind: 'ADDED' | 'REMOVED' | 'CHANGED';
  before: unknown;
  after: unknown;
  /** Either side is or holds a redacted value. */
  redacted: boolean;
}

type Members = Record<string, unknown>;

/** The first pair that applies is the one compared. */
const PAIRS = [
  ['before', 'after'],
  ['old', 'new'],
] as const;

/** Undefined, which JSON cannot hold, stands for a missing value. `constructor` is a key like any other. */
function member(object: Members, key: string): unknown {
  return Object.hasOwn(object, key) ? object[key] : undefined;
}

function textOf(value: unknown): string {
  return value === undefined ? '' : canonicalJson(value);
}

function kindOf(before: unknown, after: unknown): Change['kind'] {
  if (before === undefined) return 'ADDED';
  return after === undefined ? 'REMOVED' : 'CHANGED';
}

function compareWhole(path: string, before: unknown, after: unknown, changes: Change[]): void {
  const beforeText = textOf(before);
  const afterText = textOf(after);
  const redacted = beforeText.includes(REDACTED) || afterText.includes(REDACTED);
  // Two secrets look the same once they are redacted.
  if (beforeText === afterText && !redacted) return;
  changes.push({ path, kind: kindOf(before, after), before: before ?? null, after: after ?? null, redacted });
}

/**
 * Written out, the paths of many values under one long key would take gigabytes. Concatenated strings
 * share their prefix until they are read, so nothing here may search, sort or join a path.
 */
function compareMembers(prefix: string, before: Members, after: Members, changes: Change[]): void {
  const keys = new Set([...Object.keys(before), ...Object.keys(after)]);
  for (const key of [...keys].sort()) {
    const path = prefix + key;
    const was = member(before, key);
    const is = member(after, key);
    if (isObject(was) && isObject(is)) compareMembers(`${path}.`, was, is, changes);
    else compareWhole(path, was, is, changes);
  }
}

function hasMembers(value: unknown): value is Members {
  return isObject(value) && Object.keys(value).length > 0;
}

/** One side alone counts only as an object, since `after` may as well be a cursor, and `new` a flag. */
function sidesIn(metadata: Members): [before: unknown, after: unknown] | undefined {
  for (const [beforeKey, afterKey] of PAIRS) {
    const before = member(metadata, beforeKey);
    const after = member(metadata, afterKey);
    // Many senders write null for the side that a creation or a deletion lacks.
    if (before === null && hasMembers(after)) return [{}, after];
    if (after === null && hasMembers(before)) return [before, {}];
    if (before !== undefined && after !== undefined) return [before, after];
    if (isObject(before)) return [before, {}];
    if (isObject(after)) return [{}, after];
  }
  return undefined;
}

/** Depth first, with each object's keys in the order of their UTF-16 code units. */
export function changesIn(metadata: Members): Change[] {
  const sides = sidesIn(metadata);
  if (!sides) return [];
  const [before, after] = sides;
  const changes: Change[] = [];
  if (isObject(before) && isObject(after)) compareMembers('', before, after, changes);
  else compareWhole('', before, after, changes);
  return changes;
}
