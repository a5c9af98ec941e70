// Works through the jobs of one model.
#pragma once

#include <memory>

#include "nls/levenberg_marquardt.h"

namespace madam::nls {

class Solver {
 public:
  Solver(std::unique_ptr<const Model> model, const Settings& settings, std::vector<Job> jobs);

  // Runs each job until it has ended, or made so many evaluations in all. However that ends, each keeps its best point.
  void advance(size_t evaluations, const fit::Control& control);

  const std::vector<LevenbergMarquardt>& fits() const { return fits_; }

 private:
  std::unique_ptr<const Model> model_;
  std::vector<LevenbergMarquardt> fits_;
  // Threads share out the jobs or the rows, and never both.
  bool sharesRows_ = false;
};

}  // namespace madam::nls
