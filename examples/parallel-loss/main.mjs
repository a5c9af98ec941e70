// Calibrates a model with no gradient, evaluating it on every core. The readings are made up.
import { LossPool, minimize } from 'madam-opt';

const data = { minutes: [0, 5, 10, 20, 40], degrees: [90, 62.46, 45.75, 29.47, 21.28] };
const pool = new LossPool({ module: new URL('./model.mjs', import.meta.url), data, timeout: 10_000 });
const { x, nfev, message } = await minimize(pool, [10, 50, 1], { bounds: [null, null, [0, null]] });
await pool.close();

const [room, excess, rate] = x;
console.log(`${room.toFixed(1)} + ${excess.toFixed(1)}·exp(−${rate.toFixed(2)}·t), after ${nfev} evaluations`);
console.log(message);
