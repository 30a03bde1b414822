import type { Matrix } from "../linalg/matrix";
import type { Random } from "../linalg/random";
import type { Subspace } from "../model/subspace";

export type PcaStopReason = "exact" | "stable" | "max-iterations" | "skewed" | "unrecovered";

/** Principal components, in the cloud's units. */
export interface Components extends Subspace {
  readonly variances: Float64Array;
}

/** What a method returns. */
export interface Estimate extends Components {
  /** The mean squared distance of an ordinary row from the subspace. */
  readonly outsideVariance: number;
  readonly orthogonalCutoff: number;
  /** The row norms of ROC-PCA's S. */
  readonly outlyingness?: Float64Array;
  /** From a method that suggests one: 0 when no component stands above the noise. */
  readonly suggestedRank?: number;
}

/** Rows with no gaps, for the methods whose papers know none. */
export interface Problem {
  readonly data: Matrix;
  readonly rank: number;
  /** A distance that counts as zero. */
  readonly floor: number;
  /** The level of the cutoffs. */
  readonly confidence: number;
  readonly random: Random;
}
