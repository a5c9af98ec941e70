// Finds the cheapest drive shaft that neither breaks nor whirls, by running a program for each design.
import { CommandLoss, minimize } from 'madam-opt';

const flags = ['material', 'spans', 'diameter', 'wall', 'torque'].map((name) => `--${name}={${name}}`);
const program = new CommandLoss({
  command: [process.execPath, 'shaft.mjs', ...flags],
  cwd: new URL('.', import.meta.url),
});

const { params, fun, nfev, message } = await minimize(
  program,
  {
    material: { choices: ['steel', 'aluminium'] },
    spans: { min: 1, max: 8, integer: true },
    diameter: { min: 0.01, max: 0.3 },
    wall: { min: 1e-4, max: 0.1, log: true },
    torque: { start: 2000, fixed: true },
  },
  // The program fails on too thick a wall, and too thin a one would buckle. It is never asked about either.
  { constraints: ({ diameter, wall }) => ({ atMostZero: [wall - diameter / 2, diameter / 40 - wall] }) },
);
await program.close();

const { material, spans, diameter, wall } = params;
console.log(
  `${spans} spans of ${material}, ${(1000 * diameter).toFixed(1)} mm wide with a wall of ${(1000 * wall).toFixed(2)} mm`,
);
console.log(`It costs ${fun.toFixed(2)}, and took ${nfev} runs to find. ${message}`);
