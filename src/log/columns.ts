import type { StoredEvent } from '../event/event.ts';

export type EventField = keyof StoredEvent;

export const COLUMNS = {
  id: 'id',
  position: 'position',
  action: 'action',
  author: 'author',
  date: 'date',
  mechanism: 'mechanism',
  object: 'object',
  objectId: 'object_id',
  metadata: 'metadata',
  authorAnonymous: 'author_anonymous',
  authorIp: 'author_ip',
  authorRole: 'author_role',
  authorUserAgent: 'author_user_agent',
  sessionId: 'session_id',
  receivedAt: 'received_at',
  organization: 'organization',
  group: '"group"',
  recordedBy: 'recorded_by',
  system: 'system',
  findings: 'findings',
  salt: 'salt',
  // Last, so that an export's other columns keep their places.
  outcome: 'outcome',
} as const satisfies Record<EventField, string>;

// `satisfies` above has checked that these are exactly the keys.
export const EVENT_FIELDS = Object.keys(COLUMNS) as EventField[];

/** What erasure empties, with the search text. The id stays, so that a retry cannot bring the event back. */
export const CONTENT_FIELDS: EventField[] = EVENT_FIELDS.filter(
  (field) => field !== 'id' && field !== 'position',
);
