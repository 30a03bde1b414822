// Faults to plant in a real table. Sizes are in standard deviations of the untouched column.
import { at, generator, mapEntries } from "../test/support/planted.mjs";

export const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

export function faultsFor(table, seed) {
  const { uniform } = generator(seed);
  const units = Array.from({ length: table.columns }, (_, j) => {
    const column = Array.from({ length: table.rows }, (_, i) => at(table, i, j));
    const centre = mean(column);
    return Math.sqrt(mean(column.map((value) => (value - centre) ** 2)));
  });
  const spike = (value, _, j) =>
    uniform() < 0.05 ? value + units[j] * (3 + 3 * uniform()) * Math.sign(uniform() - 0.5) : value;
  // Another row's value: plausible for the column, and wrong only in context.
  const swap = (value, _, j) => {
    const other = at(table, Math.floor(uniform() * table.rows), j);
    return uniform() < 0.05 && Math.abs(other - value) > units[j] ? other : value;
  };
  const remove = (data, share) => mapEntries(data, (value) => (uniform() < share ? NaN : value));
  const spoilt = () => remove(mapEntries(table, spike), 0.1);
  return { uniform, units, spike, swap, remove, spoilt };
}
