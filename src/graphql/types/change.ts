import type { Change } from '../../event/changes.ts';
import { REDACTED } from '../../event/redaction.ts';
import { builder } from '../builder.ts';
import { describedEnum } from './enums.ts';

const ChangeKind = describedEnum(
  'ChangeKind',
  'Which sides have the value. It tells a missing one from a null.',
  {
    ADDED: 'Only the later side.',
    REMOVED: 'Only the earlier side.',
    CHANGED: 'Both.',
  },
);

export const ChangeType = builder.objectRef<Change>('Change').implement({
  description: 'A value that differs. Two objects are compared key by key; anything else, whole.',
  fields: (t) => ({
    path: t.exposeString('path', {
      description:
        'Its keys, joined by dots, such as `state.severity`. Empty if the two sides are compared whole.',
    }),
    kind: t.expose('kind', { type: ChangeKind, description: 'Whether it was added, removed or changed.' }),
    before: t.expose('before', { type: 'JSON', nullable: true, description: 'What it was; null if added.' }),
    after: t.expose('after', {
      type: 'JSON',
      nullable: true,
      description: 'What it became; null if removed.',
    }),
    redacted: t.exposeBoolean('redacted', {
      description: `Either side holds \`${REDACTED}\`. Then it is listed even if they look alike, as it may have changed.`,
    }),
  }),
});
