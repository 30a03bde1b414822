// ROC-PCA: She, Li and Wu (2016). It minimises ½ ‖X V⊥ − 1μᵀ − S‖² + P(S) over orthonormal V⊥.
import { sideBySide } from "../../linalg/arrange";
import { multiply, qr } from "../../linalg/dense";
import { Matrix } from "../../linalg/matrix";
import { median } from "../../linalg/statistics";
import { residualsOf } from "../../model/subspace";
import { mapYields, type Steps } from "../../solver/driver";
import type { Estimate, Problem } from "../estimate";
import type { RocOptions } from "../options";
import { alternate } from "./alternate";
import { complementForm } from "./complement-form";
import { concludeEntries, concludeRows } from "./conclude";
import type { Iterate } from "./form";
import { principalForm } from "./principal-form";
import { complementOf, rowSpanOf, settingOf } from "./setting";

export function* roc(problem: Problem, options: RocOptions): Steps<Estimate> {
  const setting = settingOf(problem, options);
  const { rank } = problem;
  const byEntries = options.outliers === "entries";
  const atOnce = options.sequential ? 1 : rank;
  const span = byEntries ? undefined : rowSpanOf(setting.tamed);
  const data = span ? multiply(setting.tamed, span) : setting.tamed;
  const { columns } = data;

  for (let found = new Matrix(columns, 0); ;) {
    const deflated = residualsOf(data, { center: new Float64Array(columns), loadings: found });
    const form = byEntries
      ? complementForm(deflated, columns - atOnce, "entries")
      : principalForm(deflated, atOnce);

    const before = found;
    const extended = ({ basis }: Iterate): Matrix =>
      sideBySide(before, byEntries ? complementOf(basis) : basis);
    const conclude = (iterate: Iterate): Estimate => {
      const known = extended(iterate);
      const loadings = qr(sideBySide(known, new Matrix(columns, rank - known.columns))).q;
      return byEntries
        ? concludeEntries(setting, loadings, form, iterate)
        : concludeRows(setting, span ? multiply(span, loadings) : loadings);
    };

    const last = yield* mapYields(alternate(form, setting), (iterate) => ({
      rank,
      residual: median(iterate.sizes),
      settleFor: () => conclude(iterate),
    }));
    if (found.columns + atOnce === rank) return conclude(last);
    found = qr(extended(last)).q;
  }
}
