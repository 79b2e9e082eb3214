import { InvalidArgumentError } from 'commander';

export function readPosition(text: string): number {
  if (/^(-1|\d{1,15})$/.test(text)) return Number(text);
  throw new InvalidArgumentError('It must be a position, or -1 to start from the first event.');
}
