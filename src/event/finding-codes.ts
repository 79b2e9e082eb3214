// It imports nothing, because the explorer bundles it.
export const FINDING_CODES = {
  MISSING_ORGANIZATION:
    'The event is about an organization or a group, but the metadata names no organization.',
  MISSING_GROUP: 'The event is about a group, but the metadata names none.',
  NONSTANDARD_KEY: 'A near miss, such as `org` or `groupName`, stands in for `organization` or `group`.',
  EMPTY_VALUE: '`organization` or `group` is present but has no usable value.',
  OBJECT_NAMING: 'The object is not named in dotted PascalCase.',
  OBJECT_ID_MISMATCH: "The object is a group, but its id is not the metadata's group.",
  UNIDENTIFIED_AUTHOR: 'The author is a placeholder, and the event is not marked as anonymous.',
  SECRET_REDACTED: 'A credential in the metadata was replaced before storing.',
  DATE_WITHOUT_OFFSET: 'The date had no offset and was read as UTC.',
  DATE_IN_FUTURE: 'The date is over five minutes after the event was received.',
  TEXT_REPAIRED: 'NUL or a lone surrogate became U+FFFD.',
  NUMBER_AS_STRING: 'A number that a double cannot hold was kept as a string of the same digits.',
  SCHEMA_MISMATCH: "The metadata does not match its object's schema, or could not be fully checked.",
} as const;

export type FindingCode = keyof typeof FINDING_CODES;

// The keys of a literal are known exactly.
export const FINDING_CODE_NAMES = Object.keys(FINDING_CODES) as FindingCode[];

export interface Finding {
  code: FindingCode;
  path: string;
  message: string;
}
