import type { Command } from 'commander';

export const examples = (...lines: string[]): string =>
  `\nExample${lines.length > 1 ? 's' : ''}:\n${lines.map((line) => `  madam ${line}`).join('\n')}`;

export const helpHint = (name: string): string => `"madam ${name} --help" lists the options.`;

export const subcommand = (program: Command, name: string, description: string): Command =>
  program.command(name).description(description).showHelpAfterError(helpHint(name));

export function addOutputOptions(command: Command): Command {
  return command
    .optionsGroup('Output:')
    .option('--json', 'print the result as one JSON object')
    .option('--report <file>', 'write an HTML page with plots')
    .option('--figure <file>', 'write the main plot as SVG')
    .option('-q, --quiet', 'show no progress');
}
