import { ADDED_FIELDS, eventInput, type StoredEvent } from '../../event/event.ts';
import type { Finding } from '../../event/finding-codes.ts';
import { builder } from '../builder.ts';
import { changesOnce, leafOnce } from '../derived.ts';
import { ChangeType } from './change.ts';
import { Action, FindingCode, Mechanism, Outcome } from './enums.ts';

export function about(field: keyof typeof eventInput.shape): { description: string | undefined } {
  return { description: eventInput.shape[field].description };
}

const FindingType = builder.objectRef<Finding>('Finding').implement({
  description: 'A departure from the instrumentation rules. It never stops an event from being stored.',
  fields: (t) => ({
    code: t.expose('code', { type: FindingCode, description: 'The rule.' }),
    path: t.exposeString('path', { description: 'The field at fault, such as `metadata.orgName`.' }),
    message: t.exposeString('message', { description: 'How to mend it.' }),
  }),
});

/** What lets Relay fetch an object again. An event's UUID is a global id as it is. */
export const Node = builder.interfaceRef<Pick<StoredEvent, 'id'>>('Node').implement({
  description: 'An object that `node` can fetch by its id.',
  resolveType: () => 'Event',
  fields: (t) => ({ id: t.exposeID('id', { description: 'Unique among all objects.' }) }),
});

export const Event = builder.objectRef<StoredEvent>('Event').implement({
  interfaces: [Node],
  description: 'Who did what, to what, when and through what.',
  fields: (t) => ({
    id: t.exposeID('id', { description: 'The UUID that the sender gave it, or else a new one.' }),
    action: t.expose('action', { type: Action, ...about('action') }),
    author: t.exposeString('author', about('author')),
    date: t.expose('date', { type: 'DateTime', ...about('date') }),
    mechanism: t.expose('mechanism', { type: Mechanism, ...about('mechanism') }),
    object: t.exposeString('object', about('object')),
    objectId: t.exposeString('objectId', about('objectId')),
    metadata: t.expose('metadata', { type: 'JSON', ...about('metadata') }),
    authorAnonymous: t.exposeBoolean('authorAnonymous', { nullable: true, ...about('authorAnonymous') }),
    authorIp: t.exposeString('authorIp', { nullable: true, ...about('authorIp') }),
    authorRole: t.exposeString('authorRole', { nullable: true, ...about('authorRole') }),
    authorUserAgent: t.exposeString('authorUserAgent', { nullable: true, ...about('authorUserAgent') }),
    sessionId: t.exposeString('sessionId', { nullable: true, ...about('sessionId') }),
    outcome: t.expose('outcome', { type: Outcome, nullable: true, ...about('outcome') }),
    position: t.expose('position', { type: 'SafeInt', description: ADDED_FIELDS.position }),
    receivedAt: t.expose('receivedAt', { type: 'DateTime', description: ADDED_FIELDS.receivedAt }),
    organization: t.exposeString('organization', { nullable: true, description: ADDED_FIELDS.organization }),
    group: t.exposeString('group', { nullable: true, description: ADDED_FIELDS.group }),
    recordedBy: t.exposeID('recordedBy', { nullable: true, description: ADDED_FIELDS.recordedBy }),
    system: t.exposeBoolean('system', { description: ADDED_FIELDS.system }),
    findings: t.expose('findings', { type: [FindingType], description: ADDED_FIELDS.findings }),
    leaf: t.string({ description: 'The exact text that is hashed into the log.', resolve: leafOnce }),
    changes: t.field({
      type: [ChangeType],
      description:
        "What differs between the metadata's `before` and `after`, or else its `old` and `new`, in the order " +
        'of the keys. An object on one side alone is a creation or a deletion.',
      resolve: changesOnce,
    }),
  }),
});
