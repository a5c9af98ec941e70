#include "nls/levenberg_marquardt.h"

namespace madam::nls {

LevenbergMarquardt::LevenbergMarquardt(const Model& model, const Settings& settings, Job job)
    : Iteration(settings, model.linear(), std::move(job.box)), model_(model), rows_(std::move(job.rows)) {
  restart(job.start.data(), rows_.count);
}

void LevenbergMarquardt::advance(const fit::Control& control) {
  propose(control);
  if (projects()) {
    partial.R = model_.linearFactor(trial.x, rows_, control);
    project(control);
  }
  trial = model_.linearize(std::move(trial.x), rows_, control);
  trial.measureColumns();
  judge(control);
}

}  // namespace madam::nls
