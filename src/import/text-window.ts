/** The unread start of a stream of text, which grows when its reader needs to see further. */
export class TextWindow {
  text = '';
  /** The line that `text` starts on. */
  line = 1;
  /** Whether `text` is all that is left. */
  isRest = false;
  private readonly source: AsyncIterator<string>;
  private failure: unknown;

  constructor(chunks: AsyncIterable<string>) {
    this.source = chunks[Symbol.asyncIterator]();
  }

  /** A failure to read is kept for `throwIfCut`, so that the text before it can still be used. */
  async widen(length: number): Promise<void> {
    while (this.text.length < length && !this.isRest) {
      try {
        const { value, done } = await this.source.next();
        if (done) this.isRest = true;
        else this.text += value;
      } catch (error) {
        this.failure = error;
        this.isRest = true;
      }
    }
  }

  take(length: number): string {
    const taken = this.text.slice(0, length);
    this.text = this.text.slice(length);
    for (let at = taken.indexOf('\n'); at >= 0; at = taken.indexOf('\n', at + 1)) this.line++;
    return taken;
  }

  throwIfCut(): void {
    if (this.failure) throw this.failure;
  }
}
