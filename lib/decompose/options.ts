import type { MatrixLike } from "../linalg/input";
import {
  ANYTHING,
  type Checks,
  COMMON_CHECKS,
  type CommonOptions,
  NOT_NEGATIVE,
} from "../solver/options";

export interface FeatureOptions {
  /** X in L = X W Yᵀ: a row for each row of the data. */
  readonly rowFeatures?: MatrixLike;
  /** Y in L = X W Yᵀ: a row for each column of the data. */
  readonly columnFeatures?: MatrixLike;
}

export interface AdaptiveOptions extends CommonOptions, FeatureOptions {
  readonly method?: "adaptive";
  /** The standard deviation of the noise; found when left out. */
  readonly noise?: number;
}

export type DecomposeOptions = AdaptiveOptions;
export type DecomposeMethod = NonNullable<DecomposeOptions["method"]>;
export type OptionsOf<Method> = Extract<
  Required<Pick<DecomposeOptions, "method">> & DecomposeOptions,
  { method: Method }
>;

const FEATURE_CHECKS: Checks<FeatureOptions> = { rowFeatures: ANYTHING, columnFeatures: ANYTHING };

export const OPTION_CHECKS: {
  readonly [Method in DecomposeMethod]: Checks<Omit<OptionsOf<Method>, "method">>;
} = {
  adaptive: { ...COMMON_CHECKS, ...FEATURE_CHECKS, noise: NOT_NEGATIVE },
};
