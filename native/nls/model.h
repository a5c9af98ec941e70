// What the solver of nonlinear least squares is given: one model, and jobs.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "fit/control.h"

namespace madam::nls {

using Numbers = std::vector<double>;

struct Box {
  Numbers lower, upper;
};

// The part of a model's data that one job fits.
struct Rows {
  size_t begin = 0, count = 0;
  // What each row's residual is multiplied by; none, if empty. A row of weight 0 is left out, even if it is NaN.
  Numbers weights;
  // The norm of their weighted observations, which bounds the residuals' accuracy.
  double magnitude = 0;
};

// One local fit. Many starts, many groups and the points of a profile differ only in these.
struct Job {
  Rows rows;
  Numbers start;
  Box box;
};

// The cost near x, as cost − ‖r‖² + ‖r + J·step‖².
struct Linearization {
  Numbers x;
  // The triangular factor of [J r], by rows.
  Numbers R;
  // What is minimised, and how far the model's own errors may have moved it.
  double cost = 0, costError = 0;
  // A change in the residuals that is smaller than this says nothing of the true model.
  double resolution = 0;
  // Those of J's columns and of r, once they have been measured.
  Numbers lengths = {};

  size_t size() const { return x.size(); }
  double at(size_t row, size_t col) const { return R[row * (size() + 1) + col]; }
  double columnProduct(size_t a, size_t b) const {
    double sum = 0;
    for (size_t i = 0; i <= std::min(a, b); i++) sum += at(i, a) * at(i, b);
    return sum;
  }
  // ‖r‖², which is the cost in plain least squares.
  double squares() const { return columnProduct(size(), size()); }

  void measureColumns() {
    lengths.resize(size() + 1);
    for (size_t j = 0; j <= size(); j++) lengths[j] = std::sqrt(columnProduct(j, j));
  }
  bool finite() const {
    return std::isfinite(cost) &&
           std::all_of(lengths.begin(), lengths.end(), [](double x) { return std::isfinite(x); });
  }
};

// Several threads may use a model at once.
class Model {
 public:
  virtual ~Model() = default;

  // The number of parameters.
  virtual size_t size() const = 0;

  virtual Linearization linearize(Numbers x, const Rows& rows, const fit::Control& control) const = 0;

  // The parameters in which the residuals are linear, and the factor of [J r] with only their columns in J.
  virtual const std::vector<size_t>& linear() const = 0;
  virtual Numbers linearFactor(const Numbers& x, const Rows& rows, const fit::Control& control) const = 0;

  // Whether a pass over these rows is long enough to be shared among threads.
  virtual bool usesThreads(const Rows& rows) const = 0;
};

}  // namespace madam::nls
