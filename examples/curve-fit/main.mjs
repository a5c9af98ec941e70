// Fits an enzyme's rate against the concentration of its substrate, and predicts one that was not measured.
import { fileURLToPath } from 'node:url';
import { curveFit } from 'madam-opt';
import { readTable } from 'madam-opt/table';

const { columns } = await readTable(fileURLToPath(new URL('puromycin.csv', import.meta.url)));
const curve = await curveFit('rate = Vmax * conc / (K + conc)', columns);

for (const [name, value] of Object.entries(curve.params)) {
  console.log(`${name} = ${value.toPrecision(4)} ± ${curve.stderr[name].toPrecision(2)}`);
}
const { lower, upper } = curve.band({ conc: [0.4] });
console.log(`At 0.4 ppm the rate is ${lower[0].toFixed(0)} to ${upper[0].toFixed(0)}, with 95% confidence.`);
