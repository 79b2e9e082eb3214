// `multipleOf`, in decimal. Ajv's own divides doubles, by which 19.99 is no multiple of 0.01, and any
// allowance for that rounding is too little for large amounts and too much for large divisors.
import { _, type Ajv, str } from 'ajv';
import type { Budget } from './budget.ts';

interface Decimal {
  digits: bigint;
  exponent: number;
}

const STEPS_TO_START = 8;
const DIGITS_OF_STEP = 8;

/** The shortest decimal that reads back as this double, which is what its sender wrote. */
function decimalOf(value: number): Decimal {
  const [mantissa = '', power] = value.toExponential().split('e');
  const [whole = '', fraction = ''] = mantissa.split('.');
  return { digits: BigInt(whole + fraction), exponent: Number(power) - fraction.length };
}

export function replaceMultipleOf(ajv: Pick<Ajv, 'addKeyword' | 'removeKeyword'>, budget: Budget): void {
  function isMultiple(value: number, of: number): boolean {
    if (!Number.isFinite(value)) return false;
    const [dividend, divisor] = [decimalOf(value), decimalOf(of)];
    budget.spend(STEPS_TO_START + Math.abs(dividend.exponent - divisor.exponent) / DIGITS_OF_STEP);
    const least = Math.min(dividend.exponent, divisor.exponent);
    const scaled = ({ digits, exponent }: Decimal): bigint => digits * 10n ** BigInt(exponent - least);
    return scaled(dividend) % scaled(divisor) === 0n;
  }

  ajv.removeKeyword('multipleOf');
  ajv.addKeyword({
    keyword: 'multipleOf',
    type: 'number',
    schemaType: 'number',
    error: { message: ({ schemaCode }) => str`must be a multiple of ${schemaCode}` },
    code(context) {
      const { gen, data, schemaCode } = context;
      context.pass(_`${gen.scopeValue('func', { ref: isMultiple })}(${data}, ${schemaCode})`);
    },
  });
}
