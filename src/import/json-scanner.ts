// Finds where each row of a JSON file starts and ends, by its quotes and brackets alone.

/** `escape` is inside a string, just after a backslash. */
type State = 'between rows' | 'row' | 'string' | 'escape';

const SEPARATOR = /[\s,]/;

/** Takes a file one character at a time. A row is an item of an outermost array, or a value outside any. */
export class JsonScanner {
  private state: State = 'between rows';
  /** The brackets that are open within the row. */
  private depth = 0;
  private inArray = false;

  /** Whether the last character belongs to a row that has not ended. */
  get inRow(): boolean {
    return this.state !== 'between rows';
  }

  /** Whether the file may end here. */
  get complete(): boolean {
    return !this.inRow && !this.inArray;
  }

  /** Returns true when `char` is the last of a row. */
  read(char: string): boolean {
    switch (this.state) {
      case 'between rows':
        return this.readBetweenRows(char);
      case 'row':
        return this.readInRow(char);
      case 'string':
        this.readInString(char);
        return false;
      case 'escape':
        this.state = 'string';
        return false;
    }
  }

  private readBetweenRows(char: string): boolean {
    const arrayBracket = this.inArray ? ']' : '[';
    if (char === arrayBracket) {
      this.inArray = !this.inArray;
      return false;
    }
    if (SEPARATOR.test(char)) return false;
    this.state = 'row';
    return this.readInRow(char);
  }

  private readInRow(char: string): boolean {
    if (char === '"') {
      this.state = 'string';
    } else if (char === '{' || char === '[') {
      this.depth++;
    } else if (this.depth > 0 && (char === '}' || char === ']')) {
      this.depth--;
      if (this.depth === 0) this.state = 'between rows';
    } else if (this.depth === 0 && (char === ',' || char === ']' || char === '\n')) {
      // A row without brackets, such as `null`, runs up to whatever follows it.
      this.state = 'between rows';
      if (char === ']') this.inArray = false;
    }
    return !this.inRow;
  }

  private readInString(char: string): void {
    if (char === '\\') {
      this.state = 'escape';
    } else if (char === '"' || char === '\n') {
      // No string holds a line break, so one that lacks its closing quote ends with its line.
      this.state = 'row';
    }
  }
}
