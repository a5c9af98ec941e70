export { nameKey } from '../../table/cells.js';
