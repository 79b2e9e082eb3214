// Word lists, which read better as text than as patterns.

/** A pattern for any one of these words. */
export function anyOf(words: string): string {
  return `(?:${words.trim().split(/\s+/).join('|')})`;
}

/** Tests that a text is one of these words, in any case. */
export function oneOf(words: string): RegExp {
  return new RegExp(`^${anyOf(words)}$`, 'i');
}

/** Tests that a name in snake_case ends in one of these words. */
export function endingIn(words: string): RegExp {
  return new RegExp(`(?:^|_)${anyOf(words)}$`);
}
