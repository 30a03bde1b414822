// What the name of a column, or the label of a row, says of its numbers.
import { isEmpty } from "./cells";

/** Whether a column of this name tells the rows apart, rather than measuring them. */
export const isKeyName = (name: string): boolean =>
  /^(id|index|row|user|customer|date|day|month|year|timestamp|.*[_ ]id)$/i.test(name.trim()) ||
  /[a-z]I[dD]$/.test(name.trim());

const CODE =
  /^((.*[_ ])?(code|date|zip|postcode|fips|phone|isbn)|zipcode|yyyy|record|room|ts|epoch|datetime|.*_at)$/i;
const CLOCK = /^(time|t|hour|week|quarter|period|step|n|no\.?|#)$/i;
const SUMMARY =
  /^((grand |sub-?)?totals?|sum|summe|gesamt|insgesamt|average|avg\.?|mean|median|sd|std\.?( ?dev\.?)?|standard deviation|variance|min(imum)?|max(imum)?|count):?( \/ .*)?$/i;

/** Whether a column's numbers say which line this is, or when. No other column can tell that one is wrong. */
export function isIdentifying(name: string, cells: readonly string[]): boolean {
  const isClock = CLOCK.test(name);
  if (!isClock && !isKeyName(name) && !CODE.test(name)) return false;
  const values = cells
    .filter((cell) => !isEmpty(cell))
    .map(Number)
    .filter(Number.isFinite);
  const rise = values.every((value, i) => i === 0 || value >= values[i - 1]);
  return (
    values.length > 0 &&
    (isClock
      ? rise && values.length > 2
      : values.every(Number.isInteger) || (rise && !/index/i.test(name)))
  );
}

/** Whether a row of this label is worked out from the others. */
export const isSummary = (label: string): boolean => SUMMARY.test(label);
