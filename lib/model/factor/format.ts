// The saved form of the factor model, as a field of either kind of model.
import {
  numberReader,
  readList,
  readMatrix,
  readNumber,
  readObject,
  readScale,
  readShare,
  readSize,
} from "../json";
import type { FactorModel, NoisyModel } from "./model";

const readTail = numberReader("a number between 0 and 0.5", (value) => value > 0 && value < 0.5);

export function readFactors(saved: unknown, field: string, columns: number): FactorModel {
  const fields = readObject(saved, field);
  const list = (
    name: keyof FactorModel,
    length: number | undefined,
    read = readNumber,
  ): Float64Array => Float64Array.from(readList(fields[name], `${field}.${name}`, length, read));
  const strengths = list("strengths", undefined, readScale);
  return {
    gains: list("gains", columns, readScale),
    steps: list("steps", columns, readSize),
    unsigned: list("unsigned", columns, readSize),
    indicators: list("indicators", columns, readSize),
    bulks: list("bulks", columns, readSize),
    tied: list("tied", columns, readSize),
    medians: list("medians", columns),
    centres: list("centres", columns),
    loadings: readMatrix(fields.loadings, `${field}.loadings`, columns, strengths.length),
    strengths,
    information: list("information", columns, readSize),
    noise: list("noise", columns, readScale),
    sizes: list("sizes", columns, readScale),
    powers: list("powers", columns, readSize),
    tails: list("tails", columns, readTail),
    errorShares: list("errorShares", columns, readShare),
    rowFreedom: readScale(fields.rowFreedom, `${field}.rowFreedom`),
    usualSquare: readScale(fields.usualSquare, `${field}.usualSquare`),
    lowest: list("lowest", columns),
    highest: list("highest", columns),
    stuck: fields.stuck === undefined ? undefined : readNumber(fields.stuck, `${field}.stuck`),
  };
}

/** `width` is the number of columns of the model's `columnFactor`. */
export function readNoisy(saved: unknown, columns: number, width: number): NoisyModel {
  const factors = readFactors(saved, "noisy", columns);
  const fields = readObject(saved, "noisy");
  const links =
    fields.links === undefined ? undefined : readMatrix(fields.links, "noisy.links", columns, 3);
  for (let j = 0; links && j < columns; j++) readScale(links.get(j, 2), `noisy.links[${j}][2]`);
  return {
    ...factors,
    limits: readMatrix(fields.limits, "noisy.limits", columns, 3),
    links,
    mix: readMatrix(fields.mix, "noisy.mix", factors.strengths.length + 1, width),
  };
}
