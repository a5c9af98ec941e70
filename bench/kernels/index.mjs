import { habitsTable } from './habits.mjs';
import { speedTables } from './speed.mjs';

export default async function () {
  const habits = await habitsTable();
  return [...speedTables(), habits];
}
