// Blocks of cells, as spreadsheets put them on the clipboard.

/** The clipboard's rows of cells and the titles above them, or null where it holds a single value. */
export function pastedBlock(event) {
  const text = event.clipboardData.getData("text/plain").replace(/[\r\n]+$/, "");
  if (!/[\t\r\n]/.test(text)) return null;
  const rows = text.split(/\r\n|\r|\n/).map((line) => line.split("\t").map((cell) => cell.trim()));
  const isFigure = (cell) => /^[±+\-−－＋.．\s]*[0-9０-９]/.test(cell);
  const isTitle = (row) => row.some(Boolean) && !row.some(isFigure);
  // Title rows and empty last rows are often copied along with the figures.
  const titles = [];
  while (isTitle(rows[0]) && rows.slice(1).some((row) => row.some(isFigure))) titles.push(...rows.shift().filter(Boolean));
  while (rows.length > 1 && !rows.at(-1).some(Boolean)) rows.pop();
  return { rows, titles };
}

export const fieldsOf = (element) => [...element.querySelectorAll("input:not([type=hidden], [type=date]), select, textarea")];
