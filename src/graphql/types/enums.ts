import type { EnumRef } from '@pothos/core';
import { FINDING_CODES } from '../../event/finding-codes.ts';
import { builder } from '../builder.ts';

type Types = typeof builder.$inferSchemaTypes;

export function describedEnum<Name extends string>(
  name: string,
  description: string,
  values: Record<Name, string>,
): EnumRef<Types, Name> {
  const configs = Object.entries<string>(values).map(([value, text]) => [
    value,
    { value, description: text },
  ]);
  // Pothos infers the values from a literal, and these are computed.
  return builder.enumType(name, {
    description,
    values: Object.fromEntries(configs) as Record<string, { value: Name }>,
  }) as EnumRef<Types, Name>;
}

export const Action = describedEnum('Action', 'What was done.', {
  CREATE: 'Something was made.',
  READ: 'Something was looked at.',
  UPDATE: 'Something was changed.',
  DELETE: 'Something was removed.',
});

export const Mechanism = describedEnum('Mechanism', 'Through what it was done.', {
  API: 'A call to an API.',
  WEB: 'The web interface.',
  SCHEDULER: 'A scheduled job.',
  TASK: 'A background task.',
  MIGRATION: 'A data migration.',
  JIRA: 'The Jira integration.',
  FORCES: 'The Forces client.',
  MELTS: 'The Melts client.',
  RETRIEVES: 'The Retrieves client.',
  FIXES: 'The Fixes client.',
  SMELLS: 'The Smells client.',
});

export const Outcome = describedEnum('Outcome', 'Whether it succeeded.', {
  SUCCESS: 'It was done.',
  FAILURE: 'It was tried, and went wrong.',
  DENIED: 'It was not allowed.',
});

export const FindingCode = describedEnum(
  'FindingCode',
  'An instrumentation rule that an event can break.',
  FINDING_CODES,
);
