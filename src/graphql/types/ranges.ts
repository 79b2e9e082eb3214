// The ranges that whole numbers share, each as an argument's `validate`.
import { z } from 'zod';

export const NOT_NEGATIVE = { schema: z.int().min(0, 'must not be negative') };
export const AFTER_POSITION = { schema: z.int().min(-1, 'must be -1 or more') };

export function upTo(max: number): { schema: z.ZodInt } {
  const range = `must be from 1 to ${max}`;
  return { schema: z.int().min(1, range).max(max, range) };
}
