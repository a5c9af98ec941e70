import { Option } from 'commander';
import type { Command } from 'commander';
import * as check from '../../arguments/checks.js';
import * as value from '../values.js';
import { helpHint } from './common.js';

export const threadsOption = (): Option =>
  new Option('--threads <n>', 'evaluations at once (default: the cores)').argParser(
    value.numberFor(check.integer(1, 1024)),
  );

export function addLossOptions(command: Command): Command {
  return command
    .showHelpAfterError(`A program and its flags go after --. ${helpHint(command.name())}`)
    .argument('[module]', 'a file whose default export is (theta, data) => number')
    .optionsGroup('The loss:')
    .option('--export <name>', "the module's function (default: its default export)")
    .option('--data <file>', "a table or a JSON file, for the module's second argument")
    .addOption(threadsOption())
    .option('--timeout <time>', 'the time limit for one evaluation, as 30s or 5m', value.milliseconds)
    .addOption(new Option('--redis <url>', 'the Redis server of a queue').env('MADAM_REDIS'))
    .option('--queue <name>', 'the queue between a run and its workers')
    .option('--redis-ca <file>', "for TLS: the authority that signed the server's certificate")
    .option('--redis-cert <file>', "for TLS: this client's certificate")
    .option('--redis-key <file>', 'for TLS: the key of that certificate')
    .option('--redis-servername <name>', "for TLS: the server's name, if it is not the URL's host");
}
