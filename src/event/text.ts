/** Replaces what PostgreSQL cannot hold, NUL and lone surrogates, with U+FFFD. */
export function repairText(text: string): string {
  return text.isWellFormed() && !text.includes('\0') ? text : text.toWellFormed().replaceAll('\0', '\ufffd');
}
