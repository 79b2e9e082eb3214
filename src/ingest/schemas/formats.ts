// The values of `format` that are checked. Any other is an annotation, as JSON Schema has it.
import type { Ajv, Format } from 'ajv';
import { type FormatName, fullFormats } from 'ajv-formats/dist/formats.js';
import type { RE2JS } from 're2js';
import type { Budget } from './budget.ts';
import { compileLinear, isFound } from './patterns.ts';

type Test = (text: string) => boolean;

/** These expressions are fixed, and only a few of their branches are ever alive at once. */
const STEPS_OF_CHARACTER = 4;
/** Numbers, and dates, whose expressions are anchored and have one repeat at most. */
const SAFE_AS_THEY_ARE = ['date', 'time', 'date-time', 'int32', 'int64'] as const;
const HOSTNAME_CHARACTERS = 253;
const LABEL = '[a-z0-9](?:[a-z0-9-]{0,61}[a-z0-9])?';

function linear(pattern: Format): Test {
  if (!(pattern instanceof RegExp)) throw new Error('A format is no longer a regular expression.');
  let expression: RE2JS | undefined;
  return (text) => {
    expression ??= compileLinear(pattern);
    return isFound(expression, text);
  };
}

const fromLibrary = (name: FormatName): Test => linear(fullFormats[name]);
const isUriReference = fromLibrary('uri-reference');
const hasScheme = linear(/^[a-z][a-z0-9+.-]*:/i);
const hasLabels = linear(new RegExp(`^${LABEL}(?:\\.${LABEL})*$`, 'i'));
const hasUnitsInOrder = linear(/^P(?:\d+W|(?:\d+Y)?(?:\d+M)?(?:\d+D)?(?:T(?:\d+H)?(?:\d+M)?(?:\d+S)?)?)$/);

function isHostname(text: string): boolean {
  const name = text.endsWith('.') ? text.slice(0, -1) : text;
  return name.length <= HOSTNAME_CHARACTERS && hasLabels(name);
}

const TESTS: Record<string, Test> = {
  email: fromLibrary('email'),
  ipv4: fromLibrary('ipv4'),
  ipv6: fromLibrary('ipv6'),
  uuid: fromLibrary('uuid'),
  'json-pointer': fromLibrary('json-pointer'),
  'relative-json-pointer': fromLibrary('relative-json-pointer'),
  'uri-template': fromLibrary('uri-template'),
  'uri-reference': isUriReference,
  // The library's own three look ahead, or keep their expression inside a function.
  uri: (text) => hasScheme(text) && isUriReference(text),
  hostname: isHostname,
  duration: (text) => text !== 'P' && !text.endsWith('T') && hasUnitsInOrder(text),
};

export function addFormats(ajv: Pick<Ajv, 'addFormat'>, budget: Budget): void {
  for (const name of SAFE_AS_THEY_ARE) ajv.addFormat(name, fullFormats[name]);
  for (const [name, test] of Object.entries(TESTS)) {
    ajv.addFormat(name, (text) => {
      budget.spend((text.length + 1) * STEPS_OF_CHARACTER);
      return test(text);
    });
  }
}
