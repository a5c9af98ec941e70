import type { Command } from 'commander';
import * as value from '../values.js';

export function addCsvOptions(command: Command): Command {
  return command
    .optionsGroup('CSV files:')
    .option('--columns <names>', 'the columns to use, as A,B (default: all that hold numbers)', value.names)
    .option('--delimiter <mark>', 'comma, semicolon, tab or one character (default: detected)', value.delimiter)
    .option('--decimal <mark>', 'point or comma (default: detected)', value.decimalMark)
    .option('--encoding <name>', 'needed unless it is UTF-8, UTF-16 or Windows-1252', value.encoding);
}
