// The entries of a matrix that are not NaN, as triples and as lines of text.

export function triplesOf({ rows, columns, data }) {
  // Last first, since no order is promised.
  const present = [...data.keys()].filter((at) => !Number.isNaN(data[at])).reverse();
  return {
    rows,
    columns,
    rowIndices: present.map((at) => Math.floor(at / columns)),
    columnIndices: present.map((at) => at % columns),
    values: present.map((at) => data[at]),
  };
}

/** Rows and columns count from 1. */
export const linesOf = ({ rowIndices, columnIndices, values }, delimiter) =>
  values.map((value, k) => [rowIndices[k] + 1, columnIndices[k] + 1, value].join(delimiter));
