// Finds the stiffness and the damping of a spring by running a program for each guess.
import { CommandLoss, minimize } from 'madam-opt';

const program = new CommandLoss({
  command: [process.execPath, 'simulate.mjs', '--k={0}', '--c={1}'],
  cwd: new URL('.', import.meta.url),
  timeout: 30_000,
  onFailure: 'nan',
});

const bounds = [
  [1, 10],
  [0, 2],
];
const { x, fun, nfev } = await minimize(program, [3.5, 0.8], { bounds, target: 1e-5 });
await program.close();

console.log(`k = ${x[0].toFixed(2)}, c = ${x[1].toFixed(2)}`);
console.log(`misfit ${fun.toExponential(1)} after ${nfev} runs, of which ${program.failures} failed`);
