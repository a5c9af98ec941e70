// Finds the ground state of one qubit under H = Z + X/2, as a variational eigensolver would.
import { ADAM } from 'madam-opt/qiskit';

/** The energy of the state Ry(angle)|0⟩. @param {Float64Array} theta */
const energy = ([angle]) => Math.cos(angle) + Math.sin(angle) / 2;

const { fun, nit } = await new ADAM({ lr: 0.05, amsgrad: true }).minimize(energy, [0.1]);
console.log(`Energy ${fun.toFixed(4)} after ${nit} steps; the exact value is ${(-Math.sqrt(1.25)).toFixed(4)}`);
