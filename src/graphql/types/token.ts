import { type Token, tokenRequest } from '../../access/tokens.ts';
import { builder } from '../builder.ts';
import { describedEnum } from './enums.ts';

export const Role = describedEnum('Role', 'What a key or token may do.', {
  WRITER: 'Record events.',
  READER: 'Read events.',
  ADMIN: 'Record, read and erase events, and change settings.',
});

const TokenInput = builder.inputType('TokenInput', {
  description: "What a token may do. It inherits its key's scope, and can only narrow it.",
  validate: { schema: tokenRequest },
  fields: (t) => ({
    role: t.field({ type: Role, required: true, description: "The key's own role; an admin may give any." }),
    organization: t.string({ description: "Only this organization's events." }),
    group: t.string({ description: "Only this group's events, within the organization." }),
    author: t.string({ description: "Only this author's events, for writing and for reading." }),
    ttlSeconds: t.int({ description: 'Its lifetime: an hour by default, 24 at most.' }),
  }),
});

const TokenType = builder.objectRef<Token>('Token').implement({
  description: 'A short-lived credential that a browser may hold.',
  fields: (t) => ({
    token: t.exposeString('token', { description: 'Send it as `Authorization: Bearer TOKEN`.' }),
    expiresAt: t.expose('expiresAt', {
      type: 'DateTime',
      description: 'When it ends, unless its key is revoked first.',
    }),
  }),
});

builder.mutationField('createToken', (t) =>
  t.field({
    type: TokenType,
    description: 'Makes a token. It takes a key; a token cannot make another.',
    args: {
      input: t.arg({ type: TokenInput, required: true, description: 'Its role, scope and lifetime.' }),
    },
    async resolve(_root, { input }, { services, caller }) {
      const { claims, ...token } = await services.tokens.mint(caller, input);
      await services.audit(caller, 'createToken', {
        token: { id: claims.jti, role: claims.role, ...claims.scope, expiresAt: token.expiresAt },
      });
      return token;
    },
  }),
);
