// The saved form of a model. docs/models.md describes it; every released version must keep loading.
import { describe, messageOf, mismatch, RpcaError } from "../errors";
import { Matrix } from "../linalg/matrix";

const FORMAT_VERSION = 1;
const KIND = "decomposition";

export interface ModelData {
  readonly method: string;
  /** The header of the file that was fitted, where it had one. */
  readonly columnLabels?: readonly string[];
  /** The headers of its feature files. */
  readonly rowFeatureLabels?: readonly string[];
  readonly columnFeatureLabels?: readonly string[];
  readonly components: Matrix;
  readonly singularValues: Float64Array;
  /** The robust centre and standard deviation of each score. */
  readonly scoreCenter: Float64Array;
  readonly scoreDeviations: Float64Array;
  readonly noise: number;
  /** The least noise level there can be, relative to the size of the entries. */
  readonly precision: number;
  /** How many times noisier than a typical row all but 2.5% of the rows were. */
  readonly rowNoiseSpread: number;
  /** The noise of each column, in a typical row. */
  readonly columnNoise: Float64Array;
  /** What each column is divided by when a row is regressed on `columnFactor`. */
  readonly columnScales: Float64Array;
  /** L = rowFactor · columnFactorᵀ. Unlike the components, it is accurate in the smallest columns. */
  readonly columnFactor: Matrix;
  readonly rowFactor?: Matrix;
  /** A factor is its features times these. */
  readonly rowCoefficients?: Matrix;
  readonly columnCoefficients?: Matrix;
}

export interface ModelJson {
  readonly formatVersion: number;
  readonly kind: string;
  readonly [field: string]: unknown;
}

function toPlain(value: unknown): unknown {
  if (value instanceof Matrix) return value.toArray();
  return value instanceof Float64Array ? Array.from(value) : value;
}

export function toJson(model: ModelData): ModelJson {
  const fields = Object.entries(model)
    .filter(([, value]) => value !== undefined)
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([name, value]): [string, unknown] => [name, toPlain(value)]);
  return { formatVersion: FORMAT_VERSION, kind: KIND, ...Object.fromEntries(fields) };
}

const invalid = (field: string, expected: string, got: unknown): RpcaError =>
  mismatch("RPCA_INVALID_MODEL", `model ${field}`.trim(), expected, describe(got));

function readList<Item>(
  value: unknown,
  field: string,
  length: number | undefined,
  read: (item: unknown, field: string) => Item,
): Item[] {
  if (!Array.isArray(value) || value.length !== (length ?? value.length)) {
    throw invalid(field, length === undefined ? "an array" : `an array of ${length}`, value);
  }
  return Array.from(value, (item, index) => read(item, `${field}[${index}]`));
}

function numberReader(expected: string, test: (value: number) => boolean) {
  return (value: unknown, field: string): number => {
    if (typeof value === "number" && Number.isFinite(value) && test(value)) return value;
    throw invalid(field, expected, value);
  };
}

const readNumber = numberReader("a finite number", () => true);
const readSize = numberReader("a number from 0", (value) => value >= 0);
const readScale = numberReader("a number above 0", (value) => value > 0);

function readText(value: unknown, field: string): string {
  if (typeof value === "string") return value;
  throw invalid(field, "text", value);
}

function readMatrix(
  value: unknown,
  field: string,
  rows: number | undefined,
  columns: number,
): Matrix {
  const cells = readList(value, field, rows, (row, place) =>
    readList(row, place, columns, readNumber),
  );
  return new Matrix(cells.length, columns, Float64Array.from(cells.flat()));
}

function parse(saved: unknown): Record<string, unknown> {
  let json = saved;
  try {
    if (typeof saved === "string") json = JSON.parse(saved.replace(/^\uFEFF/, ""));
  } catch (cause) {
    throw new RpcaError("RPCA_INVALID_MODEL", `model: not valid JSON (${messageOf(cause)})`, {
      cause,
    });
  }
  if (
    typeof json !== "object" ||
    json === null ||
    Array.isArray(json) ||
    ArrayBuffer.isView(json)
  ) {
    throw invalid("", "a JSON object, or its text", json);
  }
  return json as Record<string, unknown>;
}

export function fromJson(saved: unknown): ModelData {
  const json = parse(saved);
  if (!("formatVersion" in json)) {
    throw mismatch("RPCA_INVALID_MODEL", "model", "a saved model", "JSON with no formatVersion");
  }
  if (json.formatVersion !== FORMAT_VERSION) {
    const expected = `${FORMAT_VERSION} (a later version needs a later robust-pca)`;
    throw invalid("formatVersion", expected, json.formatVersion);
  }
  if (json.kind !== KIND) throw invalid("kind", describe(KIND), json.kind);

  const vector = (field: string, length: number | undefined, read = readNumber): Float64Array =>
    Float64Array.from(readList(json[field], field, length, read));
  const singularValues = vector("singularValues", undefined, readSize);
  const columnNoise = vector("columnNoise", undefined, readScale);
  const [rank, columns] = [singularValues.length, columnNoise.length];
  if (columns < Math.max(rank, 1)) {
    throw invalid("columnNoise", `an array of at least ${Math.max(rank, 1)}`, json.columnNoise);
  }

  // The factors lack the components whose singular value is 0.
  const firstRow: unknown = Array.isArray(json.columnFactor) ? json.columnFactor[0] : undefined;
  const width = Array.isArray(firstRow) ? Math.min(firstRow.length, rank) : rank;
  const factor = (field: string): Matrix | undefined =>
    json[field] === undefined ? undefined : readMatrix(json[field], field, undefined, width);
  const labels = (field: string, count?: number): string[] | undefined =>
    json[field] === undefined ? undefined : readList(json[field], field, count, readText);
  return {
    method: readText(json.method, "method"),
    columnLabels: labels("columnLabels", columns),
    rowFeatureLabels: labels("rowFeatureLabels"),
    columnFeatureLabels: labels("columnFeatureLabels"),
    components: readMatrix(json.components, "components", rank, columns),
    singularValues,
    scoreCenter: vector("scoreCenter", rank),
    scoreDeviations: vector("scoreDeviations", rank, readSize),
    noise: readSize(json.noise, "noise"),
    precision: readScale(json.precision, "precision"),
    rowNoiseSpread: readScale(json.rowNoiseSpread, "rowNoiseSpread"),
    columnNoise,
    columnScales: vector("columnScales", columns, readScale),
    columnFactor: readMatrix(json.columnFactor, "columnFactor", columns, width),
    rowFactor: factor("rowFactor"),
    rowCoefficients: factor("rowCoefficients"),
    columnCoefficients: factor("columnCoefficients"),
  };
}
