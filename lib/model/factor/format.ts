// The saved form of the factor model: the field `noisy` of a decomposition's model.
import {
  invalid,
  numberReader,
  readList,
  readMatrix,
  readNumber,
  readScale,
  readSize,
} from "../json";
import type { NoisyModel } from "./model";

const readTail = numberReader("a number between 0 and 0.5", (value) => value > 0 && value < 0.5);
const readShare = numberReader("a number between 0 and 1", (value) => value > 0 && value < 1);

/** `width` is the number of columns of the model's `columnFactor`. */
export function readNoisy(saved: unknown, columns: number, width: number): NoisyModel {
  if (typeof saved !== "object" || saved === null) throw invalid("noisy", "an object", saved);
  const fields = saved as Record<keyof NoisyModel, unknown>;
  const list = (
    name: keyof NoisyModel,
    length: number | undefined,
    read = readNumber,
  ): Float64Array => Float64Array.from(readList(fields[name], `noisy.${name}`, length, read));
  const strengths = list("strengths", undefined, readScale);
  const links =
    fields.links === undefined ? undefined : readMatrix(fields.links, "noisy.links", columns, 3);
  for (let j = 0; links && j < columns; j++) readScale(links.get(j, 2), `noisy.links[${j}][2]`);
  return {
    gains: list("gains", columns, readScale),
    steps: list("steps", columns, readSize),
    unsigned: list("unsigned", columns, readSize),
    indicators: list("indicators", columns, readSize),
    bulks: list("bulks", columns, readSize),
    tied: list("tied", columns, readSize),
    medians: list("medians", columns),
    centres: list("centres", columns),
    loadings: readMatrix(fields.loadings, "noisy.loadings", columns, strengths.length),
    strengths,
    information: list("information", columns, readSize),
    noise: list("noise", columns, readScale),
    sizes: list("sizes", columns, readScale),
    powers: list("powers", columns, readSize),
    tails: list("tails", columns, readTail),
    errorShares: list("errorShares", columns, readShare),
    rowFreedom: readScale(fields.rowFreedom, "noisy.rowFreedom"),
    usualSquare: readScale(fields.usualSquare, "noisy.usualSquare"),
    lowest: list("lowest", columns),
    highest: list("highest", columns),
    limits: readMatrix(fields.limits, "noisy.limits", columns, 3),
    links,
    stuck: fields.stuck === undefined ? undefined : readNumber(fields.stuck, "noisy.stuck"),
    mix: readMatrix(fields.mix, "noisy.mix", strengths.length + 1, width),
  };
}
