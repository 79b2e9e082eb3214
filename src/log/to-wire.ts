// The form in which an event leaves: in REST replies, exports and streams.

import type { Draft, StoredEvent } from '../event/event.ts';
import { snakeCase } from '../formats/names.ts';
import { EVENT_FIELDS } from './columns.ts';

const REPLY_FIELDS = EVENT_FIELDS.filter((field) => field !== 'salt').map(
  (field) => [field, snakeCase(field)] as const,
);
export const WIRE_KEYS: string[] = REPLY_FIELDS.map(([, key]) => key);

export function toWire(event: StoredEvent): Record<string, unknown> {
  const wire: Record<string, unknown> = {};
  for (const [field, key] of REPLY_FIELDS) wire[key] = event[field];
  return wire;
}

/** Without what only a commit decides. */
export function previewOnWire(draft: Draft): Record<string, unknown> {
  const wire: Record<string, unknown> = {};
  for (const [field, key] of REPLY_FIELDS) {
    if (field !== 'position' && field !== 'receivedAt') wire[key] = draft[field];
  }
  return wire;
}
