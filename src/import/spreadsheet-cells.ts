// What a spreadsheet does to a cell, and what people do to stop it.

/** As in `="007"`, which keeps a spreadsheet from reading the text as a number. */
const TEXT_FORMULA = /^="((?:[^"]|"")*)"$/;
const LONGEST_FORMULA = 8192;
/** A spreadsheet writes numbers of twelve digits or more this way, with the locale's decimal mark. */
const SCIENTIFIC = /^[+-]?\d(?:[.,]\d+)?E\+\d{2,3}$/i;
const ID_AS_WORD = /(?:^|[^a-z])(?:id|uuid|guid)$/i;
const ID_IN_CAMEL_CASE = /[a-z](?:Id|ID)$/;

export function textOfCell(cell: string): string {
  if (!cell.startsWith('="') || cell.length > LONGEST_FORMULA) return cell;
  return TEXT_FORMULA.exec(cell)?.[1]?.replaceAll('""', '"') ?? cell;
}

function isNamedLikeId(heading: string): boolean {
  return ID_AS_WORD.test(heading) || ID_IN_CAMEL_CASE.test(heading);
}

/** Returns the function that finds a rounded number in the columns that need every digit. */
export function createRoundingCheck(
  headings: string[],
  isExact: (column: number) => boolean,
): (cells: string[]) => string | undefined {
  const columns = [...headings.keys()].filter(
    (column) => isExact(column) || isNamedLikeId(headings[column] ?? ''),
  );
  return (cells) => {
    const column = columns.find((one) => SCIENTIFIC.test(cells[one] ?? ''));
    if (column === undefined) return undefined;
    const cell = cells[column];
    return `${headings[column]}: a spreadsheet rounded this to ${cell}, and digits are lost; export it again with the column as text, or write ="${cell}" if that is the value`;
  };
}
