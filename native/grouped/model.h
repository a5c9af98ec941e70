// A model in which each level of a column has some parameters of its own, as a model in the shared ones alone. Each
// evaluation fits the levels' own, which makes it separable least squares (Ruhe and Wedin, 1980).
#pragma once

#include <memory>

#include "nls/levenberg_marquardt.h"

namespace madam::grouped {

using nls::Numbers;

// The place of each value among all of them: parameter by parameter, and for one of `own`, level by level.
class Layout {
 public:
  // `own` is in rising order.
  Layout(size_t parameters, std::vector<size_t> own, size_t levels);

  size_t values() const { return firsts_.back(); }
  // The entries that one level uses.
  Numbers pointOf(const Numbers& all, size_t level) const;
  // The shared entries, with 0 for the others.
  Numbers sharedOf(const Numbers& all) const;
  size_t placeOf(size_t j, size_t level) const { return firsts_[j] + (isOwn(j) ? level : 0); }
  bool isOwn(size_t j) const { return isOwn_[j]; }

  const std::vector<size_t> own;

 private:
  std::vector<size_t> firsts_;
  std::vector<bool> isOwn_;
};

// How the levels are fitted. With one evaluation each and no projection, they stay as they are.
struct Levels {
  Layout layout;
  std::vector<nls::Rows> rows;
  // That of all the values.
  nls::Box box;
  nls::Settings settings;
  size_t evaluations;
};

struct LevelEnd {
  nls::Status status = nls::Status::running;
  double cost = 0, costError = 0;
  size_t rank = 0;
};

// The levels' fits at one point of the shared parameters.
struct Evaluation {
  Numbers shared, values;
  std::vector<LevelEnd> ends;
  // What `eliminate` took from each level.
  Numbers taken;
  // The squares of the lengths that the Jacobian's columns had before.
  Numbers squares;
};

// Its points keep the places of the levels' own parameters, whose columns are 0. It serves one job, on one thread.
class Model final : public nls::Model {
 public:
  Model(std::unique_ptr<const nls::Model> whole, Levels levels, Numbers start);

  size_t size() const override { return whole_->size(); }
  nls::Linearization linearize(Numbers x, const nls::Rows& rows, const fit::Control& control) const override;
  const std::vector<size_t>& linear() const override { return none_; }
  Numbers linearFactor(const Numbers&, const nls::Rows&, const fit::Control&) const override { return {}; }
  bool usesThreads(const nls::Rows&) const override { return true; }

  // Keeps the latest evaluation if it was at this point. The levels' fits start from the one that is kept.
  void keep(const Numbers& x);
  const Evaluation& kept() const { return kept_; }

  const Levels levels;

 private:
  // Sums over some adjacent levels.
  struct Part {
    Numbers R, squares;
  };

  // A level's point, with its own parameters moved as they would be at their best if the model were linear.
  Numbers followed(size_t level, Numbers point, const nls::Box& box) const;
  void fitLevel(size_t level, Evaluation& into, Part& part, const fit::Control& control) const;
  Evaluation blank(Numbers shared, Numbers values) const;

  const std::unique_ptr<const nls::Model> whole_;
  const std::vector<size_t> none_;
  Evaluation kept_;
  mutable Evaluation latest_;
};

// The fit of such a model.
class Solver {
 public:
  Solver(std::unique_ptr<const nls::Model> whole, Levels levels, Numbers start, double target);

  // Makes up to so many evaluations in all. However that ends, the model keeps the levels of the best point.
  void advance(size_t evaluations, const fit::Control& control);

  const Model& model() const { return model_; }
  const nls::LevenbergMarquardt& fit() const { return fit_; }

 private:
  Model model_;
  nls::LevenbergMarquardt fit_;
};

}  // namespace madam::grouped
