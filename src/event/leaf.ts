// The text that is hashed into the log: an event's RFC 8785 canonical JSON, without findings or nulls.
import { canonicalJson } from '../formats/json.ts';
import type { Draft, StoredEvent } from './event.ts';

/** Every field but `findings`, in canonical order; `position` sorts between the two lists. */
const BEFORE_POSITION = [
  'action',
  'author',
  'authorAnonymous',
  'authorIp',
  'authorRole',
  'authorUserAgent',
  'date',
  'group',
  'id',
  'mechanism',
  'metadata',
  'object',
  'objectId',
  'organization',
] as const;
const AFTER_POSITION = ['receivedAt', 'recordedBy', 'salt', 'sessionId', 'system'] as const;

function members(event: Draft, fields: readonly (keyof Draft)[]): string {
  let text = '';
  for (const field of fields) {
    if (event[field] !== null) text += `,"${field}":${canonicalJson(event[field])}`;
  }
  return text;
}

/** The leaf on either side of its position, which is not known until the commit. */
export function leafAround(event: Draft): [before: string, after: string] {
  return [`{${members(event, BEFORE_POSITION).slice(1)},"position":`, `${members(event, AFTER_POSITION)}}`];
}

export function leafOf(event: StoredEvent): string {
  return leafAround(event).join(String(event.position));
}
