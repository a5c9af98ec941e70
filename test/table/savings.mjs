const rowsOf = (text) => text.trimEnd().split('\n');
const eachRow = (text, change) => `${rowsOf(text).map(change).join('\n')}\n`;
const header = (text, change) => eachRow(text, (row, i) => (i === 0 ? change(row) : row));
const semicolons = (text) => text.replaceAll(',', ';');
const decimalCommas = (text) => semicolons(text).replaceAll('.', ',');
const tabs = (text) => text.replaceAll(',', '\t');
const quotes = (text) => text.replace(/[^,\n]+/g, '"$&"');
const crlf = (text) => text.replaceAll('\n', '\r\n');
const utf16 = (text) => Buffer.from(text, 'utf16le');
const bareCommas = (text) => rowsOf(text)[0].replace(/[^,]/g, '');
const grouped = (text, separator) => text.replace(/(?<![.,]\d*)\B(?=(\d{3})+\b)/g, separator);

/** Ways in which people save one table. Each takes the clean file's text, which has commas and decimal points. */
export const savings = {
  semicolons,
  tabs,
  'decimal commas': decimalCommas,
  'decimal commas and tabs': (text) => tabs(text).replaceAll('.', ','),
  'decimal commas in quotes': (text) => quotes(text).replaceAll('.', ','),
  'thousands points': (text) => grouped(decimalCommas(text), '.'),
  'thousands commas': (text) => grouped(tabs(text), ','),
  'no-break spaces in Windows-1252': (text) => Buffer.from(grouped(decimalCommas(text), '\u00a0'), 'latin1'),
  'a byte-order mark': (text) => `\ufeff${quotes(text)}`,
  'UTF-16': (text) => utf16(`\ufeff${crlf(tabs(text))}`),
  'UTF-16, big-endian': (text) => utf16(`\ufeff${text}`).swap16(),
  'UTF-16 with no mark': utf16,
  'a title in Windows-1252': (text) => Buffer.from(`Donn\xe9es \x96 1967\n${text}`, 'latin1'),
  CRLF: crlf,
  CR: (text) => text.replaceAll('\n', '\r'),
  'no last line end': (text) => text.trimEnd(),
  quotes,
  'quotes with spaces round them': (text) => quotes(text).replaceAll(',', ' , '),
  'blank rows': (text) => `\n\n${eachRow(text, (row) => `${row}\n  \n${bareCommas(text)}`)}`,
  'a title': (text) => `Measurements, 1947 to 1962\n\n${text}`,
  'a title with a loose quote': (text) => `"Raw" data from the 5" probe\n${text}`,
  'a title that a spreadsheet padded': (text) => `Report${bareCommas(text)}\n${bareCommas(text)}\n${text}`,
  'a title with commas over semicolons': (text) => `Prices, jobs, and people, 1962\n${decimalCommas(text)}`,
  'export details': (text) => `Exported,2024-01-31\nRows,16\nVersion,2.5\n\n${text}`,
  comments: (text) =>
    `# from the lab; see page 3, 4\n# "unfinished\n${header(text, (row) => `${row}\n# checked`)}# end\n`,
  'a Markdown fence': (text) => ['```csv\n', text, '```\n'].join(''),
  'full-width digits': (text) => text.replace(/\d/g, (digit) => String.fromCharCode(0xff10 + Number(digit))),
  "NumPy's header": (text) => `# ${text}`,
  "Excel's sep line": (text) => `sep=;\n${decimalCommas(text)}`,
  'group names above the header': (text) => `${bareCommas(text).replace(',', ',inputs')}\n${text}`,
  'capitals and spaces in the header': (text) => header(text, (row) => ` ${row.toUpperCase().replaceAll(',', ' , ')} `),
  'a delimiter after each row': (text) => eachRow(text, (row, i) => (i === 0 ? row : `${row},`)),
  'an index with no name': (text) => eachRow(text, (row, i) => `${i === 0 ? '' : i},${row}`),
  'a column of notes': (text) => eachRow(text, (row, i) => `${i === 0 ? 'note' : '"a, ""b"";\n1,5"'},${row}`),
  'a row of totals': (text) => `${text}Total${bareCommas(text).replaceAll(',', ',999')}\n`,
};
