// A backtracking search that needs no first guess of the step's scale.

/** The share of the first-order decrease that a step must achieve (Armijo). */
const SUFFICIENT = 0.25;
const GROWTH = 1.25;
const MOST_HALVINGS = 30;

export class StepSearch {
  #size = 1;

  /**
   * A point along a direction with enough decrease in cost, or nothing if there is none.
   *
   * @param slope The rate at which the cost falls at the start; above 0.
   */
  next<Point>(
    cost: number,
    slope: number,
    pointAt: (size: number) => Point,
    costOf: (point: Point) => number,
  ): Point | undefined {
    for (let halvings = 0; halvings < MOST_HALVINGS; halvings++, this.#size /= 2) {
      const point = pointAt(this.#size);
      if (costOf(point) > cost - SUFFICIENT * this.#size * slope) continue;
      if (halvings === 0) this.#size *= GROWTH;
      return point;
    }
    return undefined;
  }
}
