import type { z } from 'zod';
import { invalid } from '../errors.ts';
import { type Exchange, queryOf } from '../http/exchange.ts';

/** Validates a query string. An empty parameter counts as absent; a repeated one is an error. */
export function readQuery<Schema extends z.ZodType>({ request }: Exchange, schema: Schema): z.output<Schema> {
  const given = [...queryOf(request)].filter(([, value]) => value !== '');
  const repeated = given.find(([name], index) => given.findIndex(([other]) => other === name) < index);
  if (repeated) throw invalid([{ path: [repeated[0]], message: 'is given more than once' }]);
  const result = schema.safeParse(Object.fromEntries(given));
  if (!result.success) throw invalid(result.error.issues);
  return result.data;
}
