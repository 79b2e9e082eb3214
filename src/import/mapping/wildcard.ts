/** Returns a test of whole texts, in any case, against a pattern in which `*` stands for any characters. */
export function wildcard(pattern: string): (text: string) => boolean {
  const [first = '', ...middle] = pattern.toLowerCase().split('*');
  const last = middle.pop();
  // Not a regular expression, which would backtrack over a long value once for each star.
  return (original) => {
    const text = original.toLowerCase();
    if (last === undefined) return text === first;
    if (!text.startsWith(first)) return false;
    let done = first.length;
    for (const piece of middle) {
      const at = text.indexOf(piece, done);
      if (at < 0) return false;
      done = at + piece.length;
    }
    return text.length - last.length >= done && text.endsWith(last);
  };
}
