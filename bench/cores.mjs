import { availableParallelism } from 'node:os';
import { Piscina } from 'piscina';

/**
 * Calls a function on each of some inputs, with a thread for each core. It is for work that counts and times nothing.
 * @template Input, Output
 * @param {string} module the URL of the module that exports the function, under its own name
 * @param {(input: Input) => Promise<Output>} task
 * @param {Input[]} inputs
 * @returns {Promise<Output[]>}
 */
export function onAllCores(module, { name }, inputs) {
  const threads = availableParallelism();
  const pool = new Piscina({ filename: module, name, minThreads: threads, maxThreads: threads });
  return Promise.all(inputs.map((input) => pool.run(input))).finally(() => pool.destroy());
}
