// The `Prefer` header of RFC 7240: its `return` preference, and one of our own.
import type { IncomingMessage } from 'node:http';
import type { Exchange } from '../http/exchange.ts';

export const RETURN_PREFERENCES = ['minimal', 'representation'] as const;
type ReturnPreference = (typeof RETURN_PREFERENCES)[number];

/** Everything up to a comma that is not inside quotes. */
const LIST_ITEM = /(?:"(?:\\.|[^"\\])*"?|[^,"])+/g;

/** Section 2: names ignore case, values may be quoted, and of two with one name the first counts. */
function preferenceIn({ headers }: IncomingMessage, wanted: string): string | undefined {
  for (const item of String(headers.prefer ?? '').match(LIST_ITEM) ?? []) {
    const [withoutParameters = ''] = item.split(';', 1);
    const [name = '', value = ''] = withoutParameters.split('=', 2);
    if (name.trim().toLowerCase() === wanted) return value.trim().replaceAll('"', '');
  }
  return undefined;
}

/** Reads the preference, and says in the reply's headers that it is honoured. */
export function applyReturnPreference({ request, response }: Exchange): ReturnPreference | undefined {
  const value = preferenceIn(request, 'return');
  const preference = RETURN_PREFERENCES.find((known) => known === value);
  // Section 2 asks for this whether or not the request had a preference.
  response.appendHeader('vary', 'prefer');
  if (preference) response.setHeader('preference-applied', `return=${preference}`);
  return preference;
}

/** With `conflict=expected`, an id that the log holds with other content is refused but leaves no rejection. */
export function expectsConflicts({ request }: Exchange): boolean {
  return preferenceIn(request, 'conflict') === 'expected';
}
