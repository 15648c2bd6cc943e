/** A spreadsheet runs a cell that starts like a formula, even in quotes; an apostrophe makes it text. */
function cell(value: string): string {
  const text = /^\s*[=+\-@＝＋－＠]|^[\t\r\n]/.test(value) ? `'${value}` : value;
  // Some locales split on semicolons or tabs whatever the quotes say, which would start a cell in mid-text.
  const whole = text.replace(/([;\t])(?= {0,9}"?[=+@])/g, "$1'");
  return /[",;\t\r\n]/.test(whole) ? `"${whole.replaceAll('"', '""')}"` : whole;
}

export const toCsv = (rows: string[][]) => rows.map((row) => `${row.map(cell).join(',')}\r\n`).join('');
