// Newton's method on the dual problem, which has one unknown for each row. At the minimum the residual is ridge·α and
// xⱼ = weightⱼ²·shrink((Aᵀα)ⱼ, thresholdⱼ). Without penalties, that is the shortest x that fits best.
#include "fit/null_space.h"
#include "fit/solvers.h"

namespace madam::fit {
namespace {

// Weights restore the columns' original scales, but only up to 2^this, or a heavy column would hide the others.
constexpr int heaviest = 26;
constexpr size_t mostSteps = 1000;

class Dual {
 public:
  // Columns whose exponent is `unit` have weight 1.
  Dual(const Problem& problem, Products products, int unit)
      : problem_(problem),
        A_(problem.A),
        products_(products),
        unit_(unit),
        ridge_(std::ldexp(problem.options.l2, -2 * unit) * problem.sample.weight.hi),
        weight_(A_.cols),
        threshold_(A_.cols),
        alpha_(A_.rows),
        pull_(A_.cols) {
    for (const size_t j : A_.varying) {
      weight_[j] = std::ldexp(1.0, std::min(heaviest, A_.exponent[j] - unit));
      threshold_[j] = problem.l1[j] == 0 ? 0 : std::min(1e200, problem.l1[j] / ridge_);
    }
  }

  // That of the rows' Gram matrix, which counts the intercept, as last factored.
  size_t rank = 0;

  // False if the steps do not settle.
  bool solve(PreciseVector& x) {
    x = PreciseVector(A_.cols);
    PreciseVector anchor = x;
    for (size_t round = 0; settle(x); round++) {
      if (round == Movement::patience || Movement(problem_, anchor, x).negligible || !moveAnchor(anchor, x))
        return true;
    }
    return false;
  }

 private:
  // A capped weight draws its coefficient too hard towards 0. From now on the excess draws it towards where it is,
  // which leaves the true minimum as the only resting place. False if no weight is capped.
  bool moveAnchor(PreciseVector& anchor, PreciseVector& x) {
    const PreciseVector moved = x;
    bool capped = false;
    for (const size_t j : A_.varying) {
      if (A_.exponent[j] - unit_ <= heaviest) continue;
      const Precise excess = exactSum(std::ldexp(1.0, -2 * heaviest), -std::ldexp(1.0, -2 * (A_.exponent[j] - unit_)));
      pull_.add(j, (x[j] - anchor[j]) * excess);
      x.set(j, coefficient(j, pull_[j]));
      capped = true;
    }
    anchor = moved;
    return capped;
  }

  bool settle(PreciseVector& x) {
    for (size_t steps = 0; steps < mostSteps;) {
      const Indices columns = inUse();
      const Gram gram = hessian(columns);
      Factor factor(gram, problem_.control);
      std::vector<Dependent> dependents = factor.extend(firstIndices(A_.rows));
      rank = factor.members().size();
      if (products_ == Products::rounded && !dependents.empty()) return false;
      const NullSpace unreachable(factor.members(), std::move(dependents), std::vector<int>(A_.rows), problem_.control);

      for (size_t refinements = 0; steps < mostSteps; refinements++) {
        const PreciseVector before = x;
        steps++;
        step(factor, unreachable, x);
        const Movement movement(problem_, before, x);
        if (movement.negligible && (refinements > 0 || !columns.empty())) return true;
        if (inUse() != columns) break;
        if (refinements >= Movement::patience) return verdict(movement, products_) == Outcome::converged;
      }
    }
    return false;
  }

  Precise coefficient(size_t j, Precise pull) const {
    const double sign = signOf(pull.hi);
    const Precise shrunk = pull - sign * threshold_[j];
    return shrunk.hi * sign > 0 ? shrunk * (weight_[j] * weight_[j]) : 0;
  }

  Indices inUse() const {
    Indices used;
    for (const size_t j : A_.varying) {
      if (threshold_[j] == 0 || coefficient(j, pull_[j]).hi != 0) used.push_back(j);
    }
    return used;
  }

  Gram hessian(const Indices& columns) const {
    const auto gather = [&](size_t k, size_t first, size_t count, double* out) {
      const size_t j = columns[k];
      for (size_t i = 0; i < count; i++) out[i] = A_.row(first + i)[j] * weight_[j];
    };
    Gram gram = gramOf(A_.rows, columns.size(), products_, problem_.control, gather);
    if (problem_.options.intercept) {
      centre(gram);
    } else {
      for (size_t i = 0; i < A_.rows; i++) gram.addToDiagonal(i, ridge_);
    }
    return gram;
  }

  // Centring makes the matrix singular along the roots of the weights. No step has a part that way, so any curvature
  // will do there.
  void centre(Gram& gram) const {
    const Sample& sample = problem_.sample;
    const double rows = double(A_.rows);
    PreciseVector means;
    double diagonal = 0;
    for (size_t i = 0; i < A_.rows; i++) {
      problem_.control.check();
      means.push(sample.mean(gram.entries[i]));
      diagonal += gram.entries[i].hi[i] / rows;
    }
    const Precise constant = sample.mean(means) + diagonal / sample.weight.hi;
    for (size_t i = 0; i < A_.rows; i++) {
      problem_.control.check();
      gram.addToDiagonal(i, ridge_);
      gram.length[i] += std::sqrt(diagonal);
      const Precise own = constant * sample.root(i) - means[i];
      for (size_t k = 0; k < A_.rows; k++) gram.entries[i].add(k, own * sample.root(k) - means[k] * sample.root(i));
    }
  }

  void step(const Factor& factor, const NullSpace& unreachable, PreciseVector& x) {
    problem_.control.step();
    PreciseVector gap = problem_.residuals(x), direction(A_.rows);
    gap.addScaled(-ridge_, alpha_);
    unreachable.removeFrom(gap);
    direction.place(factor.members(), factor.solve(gap.pick(factor.members())));
    if (problem_.options.intercept) {
      const Precise mean = problem_.sample.mean(direction);
      for (size_t i = 0; i < A_.rows; i++) direction.add(i, -mean * problem_.sample.root(i));
    }
    const PreciseVector change = problem_.correlations(direction);
    const double distance = problem_.options.l1 > 0 ? search(gap, direction, change, x) : 1;
    alpha_.addScaled(distance, direction);
    pull_.addScaled(distance, change);
    for (const size_t j : A_.varying) x.set(j, coefficient(j, pull_[j]));
  }

  // How much of a step to take, when columns come into use or leave it on the way. The dual's slope only falls.
  double search(const PreciseVector& gap, const PreciseVector& direction, const PreciseVector& change,
                const PreciseVector& x) const {
    Precise curvature = direction.dot(direction) * ridge_;
    Indices crossing;
    for (const size_t j : A_.varying) {
      if (signOf(coefficient(j, pull_[j] + change[j]).hi) != signOf(x.hi[j])) {
        crossing.push_back(j);
      } else if (x.hi[j] != 0) {
        curvature = curvature + change[j] * change[j] * (weight_[j] * weight_[j]);
      }
    }
    if (crossing.empty()) return 1;
    const Precise slopeAtStart = gap.dot(direction);
    const auto rises = [&](double distance) {
      problem_.control.check();
      Precise slope = slopeAtStart - curvature * distance;
      for (const size_t j : crossing)
        slope = slope - change[j] * (coefficient(j, pull_[j] + change[j] * distance) - x[j]);
      return slope.hi >= 0;
    };
    double low = 1, high = 1;
    for (; low > 1e-100 && !rises(low); low /= 16) high = low;
    while (high - low > 0x1p-50 * high) {
      const double middle = (low + high) / 2;
      (rises(middle) ? low : high) = middle;
    }
    return high;
  }

  const Problem& problem_;
  const Columns& A_;
  const Products products_;
  const int unit_;
  const double ridge_;
  Numbers weight_, threshold_;
  // α, and Aᵀα plus the anchor's share
  PreciseVector alpha_, pull_;
};

// The optimality conditions, column by column: the rows' Gram matrix may be blind to columns of little weight.
bool isOptimal(const Problem& problem, const PreciseVector& x) {
  const PreciseVector downhill = problem.downhill(x);
  const double tolerance = 1e-11 * problem.b.norm[0] + 1e-20 * problem.magnitude(x);
  return std::all_of(problem.A.varying.begin(), problem.A.varying.end(), [&](size_t j) {
    const double pull = downhill.hi[j], l1 = problem.l1[j];
    const double excess = x.hi[j] == 0 ? std::abs(pull) - l1 : std::abs(pull - signOf(x.hi[j]) * l1);
    return excess <= tolerance * problem.length[j];
  });
}

}  // namespace

Outcome solveWide(const Problem& problem, Products products, Solution& solution) {
  std::vector<int> exponents;
  for (const size_t j : problem.A.varying) exponents.push_back(problem.A.exponent[j]);
  std::sort(exponents.rbegin(), exponents.rend());
  const auto solves = [&](int unit) {
    Dual dual(problem, products, unit);
    const bool settled = dual.solve(solution.x);
    if (!problem.options.penalised()) solution.variances = unbounded(problem, dual.rank);
    return settled && isOptimal(problem, solution.x);
  };
  // As many of the largest columns as there are rows usually span them. If not, the smallest must be seen too.
  const int usual = exponents[problem.A.rows - 1], smallest = exponents.back();
  const bool solved = solves(usual) || (products == Products::exact && smallest != usual && solves(smallest));
  return solved ? Outcome::converged : Outcome::failed;
}

}  // namespace madam::fit
