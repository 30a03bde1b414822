// The functions that JavaScript calls. lib/linalg/addon.ts declares their arguments.
#pragma once

#include "../kernels/kernels.h"
#include "arguments.h"

namespace rpca::bindings {

const Kernels* readKernels(Arguments& arguments);

void multiply(Arguments& arguments);
void scatter(Arguments& arguments);
void qr(Arguments& arguments);
void svd(Arguments& arguments);
void symmetricEigen(Arguments& arguments);
void solve(Arguments& arguments);

void rescale(Arguments& arguments);
void addMultiple(Arguments& arguments);
void rowDots(Arguments& arguments);
void sideBySide(Arguments& arguments);
void transpose(Arguments& arguments);
void gram(Arguments& arguments);
void inverseRoot(Arguments& arguments);
void nearest(Arguments& arguments);

void regress(Arguments& arguments);
void resumeRegression(Arguments& arguments);
void solveSystems(Arguments& arguments);
void quantiles(Arguments& arguments);
void select(Arguments& arguments);
void relax(Arguments& arguments);
void tally(Arguments& arguments);
void excess(Arguments& arguments);

void invertSystems(Arguments& arguments);
void sweep(Arguments& arguments);
void sweepRow(Arguments& arguments);
void neighbours(Arguments& arguments);
void verdicts(Arguments& arguments);
void surprises(Arguments& arguments);

void turnEntries(Arguments& arguments);
void placeEntries(Arguments& arguments);
void productAtEntries(Arguments& arguments);
void regressEntries(Arguments& arguments);
void sizeEntries(Arguments& arguments);
void tallyEntries(Arguments& arguments);
void sweepEntries(Arguments& arguments);

void surveyPositive(Arguments& arguments);
void logarithms(Arguments& arguments);
void exponentials(Arguments& arguments);

void weighResiduals(Arguments& arguments);
void gather(Arguments& arguments);
void standardise(Arguments& arguments);
void unpack(Arguments& arguments);
void allFinite(Arguments& arguments);
void findNonzeros(Arguments& arguments);
void spreads(Arguments& arguments);
void quantile(Arguments& arguments);
void census(Arguments& arguments);

}  // namespace rpca::bindings
