// Fits Kermack and McKendrick's equations to an outbreak of influenza, with no guess.
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { curveFit } from 'madam-opt';
import { readTable } from 'madam-opt/table';

const here = (/** @type {string} */ name) => fileURLToPath(new URL(name, import.meta.url));
const { columns } = await readTable(here('influenza.csv'));
const fit = await curveFit(readFileSync(here('sir.txt'), 'utf8'), columns, {}, { time: 'day', family: 'quasipoisson' });

const { value, lower, upper } = fit.derive('beta/gamma');
console.log(`The first case infected ${value.toFixed(1)} others (${lower.toFixed(1)} to ${upper.toFixed(1)}).`);
console.log(`A case lasted ${fit.derive('1/gamma').value.toFixed(1)} days.`);
console.log(`By day 30, ${fit.states({ day: [30] }).S[0].toFixed(0)} boys had escaped it.`);
