#include "nls/solver.h"

namespace madam::nls {

Solver::Solver(std::unique_ptr<const Model> model, const Settings& settings, std::vector<Job> jobs)
    : model_(std::move(model)) {
  fits_.reserve(jobs.size());
  for (Job& job : jobs) {
    sharesRows_ = sharesRows_ || model_->usesThreads(job.rows);
    fits_.emplace_back(*model_, settings, std::move(job));
  }
}

void Solver::advance(size_t evaluations, const fit::Control& control) {
  const auto run = [&](size_t i) {
    while (fits_[i].evaluations < evaluations && fits_[i].status == Status::running) fits_[i].advance(control);
  };
  if (!sharesRows_) return control.each(fits_.size(), run);
  for (size_t i = 0; i < fits_.size(); i++) run(i);
}

}  // namespace madam::nls
