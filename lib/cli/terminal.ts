// What a person reads on the terminal.
import type { Fact } from "../analysis/facts";

/** Labels come from the file, and must not be able to steer the terminal. */
export const printable = (text: string): string => text.replace(/\p{Cc}/gu, " ");

export function warn(warning: string): void {
  console.error(`warning: ${printable(warning)}`);
}

export function printFacts(facts: readonly Fact[]): void {
  const width = Math.max(...facts.map(([name]) => name.length));
  for (const [name, value] of facts) console.log(`${name.padEnd(width)}  ${printable(value)}`);
}
