import { identity, sideBySide, sliceColumns } from "./arrange";
import { qr, svd, type Svd } from "./dense";
import { type Operator, transposeOperator, truncatedSvd } from "./krylov";
import { svdOnBasis, transposeSvd, truncate, truncateBelow } from "./low-rank";
import { Matrix } from "./matrix";
import type { Random } from "./random";

const SPARE_VECTORS = 6;
/** Up to this size of the long side, a full SVD costs less than tracking would. */
const SMALL = 256;

/**
 * The leading singular triplets of a matrix that changes little from call to call. Each call takes
 * one step of subspace iteration from the vectors of the last.
 */
export class PartialSvd {
  #vectors?: Matrix;

  constructor(private readonly random: Random) {}

  leading(a: Operator, rank: number): Svd {
    return truncate(this.#atLeast(a, rank), rank);
  }

  /** Every triplet whose value is above `threshold`, up to `most` of them. */
  above(a: Operator, threshold: number, most: number): Svd {
    const known = this.#vectors?.columns ?? 0;
    for (let count = Math.max(known - SPARE_VECTORS, 1); ;) {
      const found = this.#atLeast(a, Math.min(count, most));
      const width = found.values.length;
      const rank = Math.min(truncateBelow(found, threshold).values.length, most);
      // The last vectors of a block are the least accurate, so they must not be the ones that count.
      if (rank + 2 <= width || rank === most || width === Math.min(a.rows, a.columns)) {
        this.#vectors = sliceColumns(
          found.right,
          0,
          Math.min(width, Math.ceil(1.1 * rank) + SPARE_VECTORS),
        );
        return truncate(found, rank);
      }
      count = 2 * width;
    }
  }

  #atLeast(a: Operator, rank: number): Svd {
    const short = Math.min(a.rows, a.columns);
    const width = rank + SPARE_VECTORS;
    const found = 3 * width >= short ? this.#whole(a) : this.#tracked(a, width);
    this.#vectors = found.right;
    return found;
  }

  #whole(a: Operator): Svd {
    if (a.rows < a.columns) return transposeSvd(this.#whole(transposeOperator(a)));
    if (a.rows <= SMALL) return svd(a.apply(identity(a.columns)));
    return truncatedSvd(a, a.columns, 1, this.random);
  }

  #tracked(a: Operator, width: number): Svd {
    const known = this.#vectors ?? new Matrix(a.columns, 0);
    const fresh = Math.max(width - known.columns, 0);
    let vectors = sideBySide(
      sliceColumns(known, 0, width - fresh),
      this.random.gaussianMatrix(a.columns, fresh),
    );
    // New vectors start from nothing, and need more steps.
    for (let steps = fresh > 1 ? 3 : 1; ; steps--) {
      const { q } = qr(a.apply(vectors));
      const found = svdOnBasis(q, a.applyTransposed(q));
      if (steps === 1) return found;
      vectors = found.right;
    }
  }
}
