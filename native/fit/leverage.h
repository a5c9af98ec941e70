#pragma once

#include "fit/precise.h"

namespace madam::fit {

// Beyond this many columns, the factor that a prediction's error needs is too large to keep.
constexpr size_t mostKept = 2000;

// What gives the variance of the fit at a new row a, if the residuals' is 1: `base` + ‖L⁻¹·z‖², where z has
// (a − shift)·scale − mean for each member. The variance is infinite if z breaks one of the relations.
struct Leverage {
  // That a column is, in the data, a combination of the members, to within a tolerance.
  struct Relation {
    size_t column;
    double tolerance;
    Numbers weights;
  };

  double base = 0;
  Numbers shift, scale, mean;
  Indices members;
  // By rows, up to the diagonal.
  Numbers L;
  std::vector<Relation> relations;
};

}  // namespace madam::fit
