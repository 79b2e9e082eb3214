// Who is looking. It only decides what is offered: the server decides what is allowed.
import { graphql } from './api.ts';

export type Scope = Record<'organization' | 'group' | 'author', string | null>;

export interface Me extends Scope {
  role: string | null;
}

export async function loadMe(signal: AbortSignal): Promise<Me> {
  const { me } = await graphql<{ me: Me }>('{ me { role organization group author } }', {}, signal);
  return me;
}

/** Empty for no limit. */
export function describeScope({ organization, group, author }: Partial<Scope>): string {
  return [organization, group, author].filter(Boolean).join(' / ');
}
