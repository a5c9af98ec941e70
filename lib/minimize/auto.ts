export { auto } from './auto/index.js';
