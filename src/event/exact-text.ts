import { z } from 'zod';
import { repairText } from './text.ts';

/** Text that is stored exactly as given, or refused. */
export function exactText(maxBytes: number): z.ZodString {
  return z
    .string()
    .refine((text) => text.trim() !== '', 'must not be blank')
    .refine((text) => repairText(text) === text, 'must not hold NUL or a lone surrogate')
    .refine((text) => Buffer.byteLength(text) <= maxBytes, `is over the limit of ${maxBytes} bytes`);
}
