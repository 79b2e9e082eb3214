import type { GraphQLSchema } from 'graphql';
import { builder } from './builder.ts';
import { keepTally } from './tally.ts';
import './types/scalars.ts';
import './types/create-event.ts';
import './types/read-events.ts';
import './types/stats.ts';
import './types/rejection.ts';
import './types/checkpoint.ts';
import './types/token.ts';
import './types/erasure.ts';
import './types/hold.ts';
import './types/retention.ts';
import './types/stream.ts';
import './types/alert.ts';
import './types/object-schema.ts';

export const schema: GraphQLSchema = keepTally(builder.toSchema({ sortSchema: false }));
