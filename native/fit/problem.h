// The objective in normalised units: ‖b − Ax‖²/2 + Σ l1ⱼ·|xⱼ| + Σ l2ⱼ·xⱼ²/2, with A and b centred if there is an
// intercept. Centring would round the data, so it is applied to the results of each pass instead.
#pragma once

#include "fit/fit.h"
#include "fit/gram.h"
#include "fit/sample.h"

namespace madam::fit {

class Problem {
 public:
  const Sample& sample;
  const Columns &A, &b;
  const Options options;
  Control& control;
  Numbers l1, l2;
  // The square root of the objective's curvature along each coordinate, or a little more. It makes them comparable.
  Numbers length;

  Problem(const Sample& rows, const Options& given, Control& shared);

  // The most columns that are solved for by their own Gram matrix. With more, that of the rows is used.
  size_t mostColumns() const { return std::max<size_t>(400, A.rows + A.rows / 4); }

  Precise intercept(const PreciseVector& x) const { return b.mean[0] - A.mean.dot(x); }

  // b − Ax
  PreciseVector residuals(const PreciseVector& x) const;

  // Aᵀr, for an r that is centred if the fit is.
  PreciseVector correlations(const PreciseVector& r) const;

  // Minus the gradient of the objective's smooth part, from the data itself.
  PreciseVector downhill(const PreciseVector& x) const;

  // ‖b − Ax‖². It takes no pass over the data if downhill() was last called close enough to x.
  double squares(const PreciseVector& x) const;

  // That part's Hessian, for some columns in rising order.
  Gram hessian(const Indices& columns, Products products) const;

  // A bound on the terms that make up the residual.
  double magnitude(const PreciseVector& x) const;

 private:
  // Aᵀr and ‖r‖²
  struct Sums {
    PreciseVector correlations;
    Precise squares;
  };

  template <class Weight>
  Sums sumOfRows(const Weight& weight) const;

  // Where downhill() was last called, and what it summed.
  mutable PreciseVector lastX_;
  mutable std::optional<Sums> last_;
};

// How far a solver's step moved the coefficients. A step is computed from the data's own gradient, so a negligible
// one shows that the optimality conditions hold.
struct Movement {
  // Steps after which a solver stops hoping for a negligible one.
  static constexpr size_t patience = 8;

  // No coefficient changed in its first ten digits. The step itself then adds several more.
  bool negligible = true;
  // The same, but of the coefficients as a whole: near singularity, their smallest may never settle.
  bool slight = true;

  Movement(const Problem& problem, const PreciseVector& from, const PreciseVector& to);
};

}  // namespace madam::fit
