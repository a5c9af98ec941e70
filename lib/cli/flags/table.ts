import { Option } from 'commander';
import type { Command } from 'commander';
import * as check from '../../arguments/checks.js';
import { DATE_ORDERS } from '../../table/dates.js';
import * as value from '../values.js';

/** How a file is written. */
export function addDialectOptions(command: Command): Command {
  return command
    .optionsGroup('Tables:')
    .option('--sheet <name>', "a workbook's sheet (default: the one that has the columns)")
    .option('--table <n>', 'which of several tables to read, from 1', value.numberFor(check.integer(1)))
    .option('--delimiter <mark>', 'comma, semicolon, tab, space or one character (default: detected)', value.delimiter)
    .option('--decimal <mark>', 'point or comma (default: detected)', value.decimalMark)
    .option('--encoding <name>', 'needed unless it is UTF-8, UTF-16 or Windows-1252', value.encoding)
    .option('--missing <marks>', 'what marks a gap, besides NA, ? and the like, as in -999', value.names)
    .addOption(new Option('--dates <order>', 'the order in a date such as 03/04/2020').choices(DATE_ORDERS))
    .option('--header', 'the first row holds names, even if they are numbers')
    .option('--no-header', 'there are no names: the columns are c1, c2 and so on');
}

export function addCsvOptions(command: Command): Command {
  command
    .optionsGroup('Tables:')
    .option('--columns <names>', 'the columns to use, as A,B (default: all that hold numbers)', value.names)
    .option('--categorical <names>', 'columns to treat as categories, even if they hold numbers', value.names);
  return addDialectOptions(command);
}
