// How far from its centre a Student t of variance 1 lies, in one direction or in several together.
import { median } from "../linalg/statistics";

const STEPS = 4096;
/** From Gaussian, to the heaviest tail whose variance still says much about it. */
const FREEDOMS = [1000, 100, 50, 30, 20, 15, 12, 10, 8, 7, 6, 5, 4];
/** In medians, the distances that show the tail. Gross errors lie farther out. */
const SHOULDER = [2, 4];

export class Radial {
  readonly #unit: number;
  readonly #step: number;
  readonly #beyond = new Float64Array(STEPS + 1);

  /** @param directions It need not be whole. */
  constructor(directions: number, freedom: number) {
    // In the angle atan(distance / unit) the density is a product of powers of the sine and the cosine.
    this.#unit = Math.sqrt(freedom - 2);
    this.#step = Math.min(Math.PI / 2, 12 / this.#unit) / STEPS;
    for (let k = STEPS - 1; k >= 0; k--) {
      const angle = (k + 0.5) * this.#step;
      const density = Math.sin(angle) ** (directions - 1) * Math.cos(angle) ** (freedom - 1);
      this.#beyond[k] = this.#beyond[k + 1] + density;
    }
  }

  shareBeyond(distance: number): number {
    const k = Math.min(Math.round(Math.atan(distance / this.#unit) / this.#step), STEPS);
    return this.#beyond[k] / this.#beyond[0];
  }

  /** The distance that this share lies beyond. */
  reach(share: number): number {
    const k = this.#beyond.findIndex((mass) => mass <= share * this.#beyond[0]);
    return this.#unit * Math.tan(k * this.#step);
  }
}

/** The most degrees of freedom that account for so many of the distances in the shoulder. */
export function freedomOf(distances: Float64Array, directions: number): number {
  const limit = SHOULDER[1] * median(distances);
  const middle = median(distances.filter((distance) => distance <= limit));
  const [inner, outer] = SHOULDER.map(
    (medians) => distances.filter((distance) => distance <= medians * middle).length,
  );
  const suits = (freedom: number): boolean => {
    const radial = new Radial(directions, freedom);
    const [near, far] = SHOULDER.map((medians) => radial.shareBeyond(medians * radial.reach(0.5)));
    return (1 - near) * outer <= (1 - far) * inner;
  };
  return FREEDOMS.find(suits) ?? FREEDOMS[FREEDOMS.length - 1];
}
