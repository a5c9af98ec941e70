// One job's local fit, on a model that is evaluated for it alone.
#pragma once

#include "nls/iteration.h"

namespace madam::nls {

class LevenbergMarquardt : public Iteration {
 public:
  LevenbergMarquardt(const Model& model, const Settings& settings, Job job);

  // Evaluates one point. If that is cancelled, the best point stays as it was.
  void advance(const fit::Control& control);

 private:
  const Model& model_;
  const Rows rows_;
};

}  // namespace madam::nls
