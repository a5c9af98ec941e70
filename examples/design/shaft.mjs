// Stands in for a simulator in any language. It sizes a hollow drive shaft, and prints its cost and its constraints.
import { parseArgs } from 'node:util';

const option = /** @type {const} */ ({ type: 'string' });
const { values } = parseArgs({
  options: { material: option, spans: option, diameter: option, wall: option, torque: option },
});
const [spans, diameter, wall, torque] = [values.spans, values.diameter, values.wall, values.torque].map(Number);

// Made-up but plausible, in SI units: Young's modulus, the allowed shear stress, the density, and the price of a kilogram.
/** @type {Record<string, number[]>} */
const MATERIALS = { steel: [2.1e11, 1.2e8, 7850, 3], aluminium: [7e10, 9e7, 2700, 5] };
const [modulus, strength, density, price] = MATERIALS[String(values.material)];
const [LENGTH, BEARING_PRICE, TURNS_A_SECOND] = [6, 25, 60];

if (wall > diameter / 2) throw new RangeError('the wall is thicker than the shaft');
const bore = diameter - 2 * wall;
const area = (Math.PI * (diameter ** 2 - bore ** 2)) / 4;
const inertia = (Math.PI * (diameter ** 4 - bore ** 4)) / 64;
const stress = (torque * diameter) / (4 * inertia);
const whirling = (Math.PI / 2) * (spans / LENGTH) ** 2 * Math.sqrt((modulus * inertia) / (density * area));

const cost = price * density * area * LENGTH + BEARING_PRICE * (spans + 1);
console.log(JSON.stringify({ fun: cost, atMostZero: [stress - strength, TURNS_A_SECOND - whirling] }));
