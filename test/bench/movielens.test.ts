import { readFileSync } from "node:fs";
import { expect, test, vi } from "vitest";
import { movielens, readRatings } from "../../bench/papers/movielens.mjs";
import { scratch } from "../support/files";
import { at, generator, planted } from "../support/planted.mjs";

test("the MovieLens experiment runs on a planted u.data", () => {
  const { truth } = planted({ rows: 120, columns: 150, rank: 2 });
  const { uniform } = generator(1);
  const ratingOf = (user, film) =>
    Math.max(1, Math.min(5, Math.round(3 + at(truth, user, film) / 1.5)));
  const lines = [...truth.data.keys()]
    .filter((k) => k === 0 || uniform() < 0.4)
    .map((k) => [Math.floor(k / 150), k % 150])
    .map(([user, film]) => `${user + 1}\t${film + 1}\t${ratingOf(user, film)}\t880000000\n`);
  const { write, path } = scratch();
  const file = write("u.data", lines.join(""));
  const ratings = readRatings(file);
  expect([ratings.rows, ratings.columns, ratings.get(0, 0)]).toEqual([120, 150, ratingOf(0, 0)]);

  for (const method of ["log", "table"]) vi.spyOn(console, method).mockReturnValue(undefined);
  for (const trial of movielens(file, { out: path() })) {
    expect(trial["irpca-iht"].error).toBeLessThan(1e-3);
  }
  expect(readFileSync(path("movielens-error.svg"), "utf8")).toMatch(/<polyline/);
});

test("a line of another form is named", () => {
  expect(() => readRatings(scratch().write("u.data", "1\t2\t3\t4\n1,2,3,4\n"))).toThrow(/line 2/);
});
