#include "batch/tasks.h"

#include <limits>
#include <optional>

#include "batch/lanes.h"
#include "formula/model.h"
#include "simd/flush.h"

namespace madam::batch {
namespace {

using formula::Machine;

constexpr double infinity = std::numeric_limits<double>::infinity();

// Deals out the jobs in runs, so that threads seldom meet, here or in the results' cache lines.
class Queue {
 public:
  static constexpr size_t run = 2 * laneCount;

  Queue(std::atomic<size_t>& dealt, size_t count) : dealt_(dealt), count_(count) {}

  std::optional<size_t> next() {
    if (next_ % run == 0) next_ = dealt_.fetch_add(run);
    return next_ < count_ ? std::optional(next_++) : std::nullopt;
  }

 private:
  std::atomic<size_t>& dealt_;
  const size_t count_;
  size_t next_ = 0;
};

// Calls work(lanes, queue) on each thread.
template <class Work>
void share(const Groups& groups, const Jobs& jobs, const fit::Control& control, const Work& work) {
  std::atomic<size_t> dealt{0};
  control.each(std::clamp<size_t>(threadLimit(), 1, fit::piecesOf(jobs.count(), Queue::run)), [&](size_t) {
    // The tails of peaks and decays pass through the subnormal numbers.
    const FlushSubnormals flush;
    Lanes lanes(groups, jobs.longest, control);
    work(lanes, Queue(dealt, jobs.count()));
  });
}

template <class User>
void setPoint(const Machine<User>& machine, size_t lane, const double* point, size_t size) {
  for (size_t j = 0; j < size; j++) machine.uniform(j)[lane] = point[j];
}

// For tasks that take as long for one job as for another. It calls work(lanes, machine, first job, number of jobs).
template <class Work>
void inStep(const Groups& groups, const Jobs& jobs, const Program& program, const fit::Control& control, Work work) {
  share(groups, jobs, control, [&](Lanes& lanes, Queue queue) {
    const Machine<Jobs> machine(program);
    Work own = work;
    while (const auto first = queue.next()) {
      size_t count = 1;
      while (count < laneCount && queue.next()) count++;
      for (size_t lane = 0; lane < count; lane++) {
        lanes.load(lane, jobs.group(*first + lane));
        setPoint(machine, lane, jobs.point(*first + lane), program.parameters);
      }
      for (size_t lane = count; lane < laneCount; lane++) lanes.unload(lane);
      own(lanes, machine, *first, count);
    }
  });
}

// Keeps the `kept` least keys, each with its value.
void insertInOrder(double key, double value, double* keys, double* values, size_t kept) {
  for (size_t place = kept; place > 0 && key < keys[place - 1]; place--) {
    if (place < kept) {
      keys[place] = keys[place - 1];
      values[place] = values[place - 1];
    }
    keys[place - 1] = key;
    values[place - 1] = value;
  }
}

void writeMedian(double* sizes, size_t count, size_t skipped, double* out) {
  if (count == 0) return;
  std::sort(sizes, sizes + count);
  const size_t ends = std::min(skipped, count - 1) + count - 1;
  out[0] = sizes[ends / 2] / 2 + sizes[(ends + 1) / 2] / 2;
  out[1] = sizes[count - 1];
}

// One thread's fits. A lane whose fit has ended takes the next job, so none waits for a slow neighbour.
class LaneFits {
 public:
  LaneFits(Jobs& jobs, const Descent& descent, Lanes& lanes, const fit::Control& control)
      : jobs_(jobs),
        descent_(descent),
        lanes_(lanes),
        control_(control),
        full_(descent.full),
        partial_(descent.partial),
        fits_(laneCount, nls::Iteration(descent.settings, descent.linear, descent.box)),
        open_{Numbers(descent.size(), -infinity), Numbers(descent.size(), infinity)} {
    for (size_t j = 0; j < descent.size(); j++) {
      if (descent.box.lower[j] == descent.box.upper[j]) held_.push_back(j);
    }
    // Bounds the wrong way round press a parameter wherever it is.
    for (size_t j : held_) std::swap(open_.lower[j], open_.upper[j]);
  }

  void run(Queue& queue) {
    for (size_t lane = 0; lane < laneCount; lane++) begin(lane, queue.next());
    while (std::any_of(job_.begin(), job_.end(), [](const auto& job) { return job.has_value(); })) {
      eachBusy([&](size_t, nls::Iteration& fit) { fit.propose(control_); });
      project();
      linearize();
      eachBusy([&](size_t lane, nls::Iteration& fit) {
        fit.judge(control_);
        if (fit.status == nls::Status::running && fit.evaluations < descent_.evaluations) return;
        write(fit, &jobs_.records[*job_[lane] * jobs_.width()]);
        begin(lane, queue.next());
      });
    }
  }

 private:
  // Beyond this ratio of a parameter's error to the one that it would have alone, rounding may decide the rank.
  static constexpr double mostInflation = 1e7;

  template <class Visit>
  void eachBusy(const Visit& visit) {
    for (size_t lane = 0; lane < laneCount; lane++) {
      if (job_[lane]) visit(lane, fits_[lane]);
    }
  }

  void begin(size_t lane, std::optional<size_t> job) {
    job_[lane] = job;
    if (!job) return lanes_.unload(lane);
    const double* const start = jobs_.point(*job);
    nls::Iteration& fit = fits_[lane];
    lanes_.load(lane, jobs_.group(*job));
    setPoint(full_, lane, start, descent_.full.parameters);
    for (size_t j : held_) fit.box.lower[j] = fit.box.upper[j] = start[j];
    fit.restart(start, lanes_.rows(lane));
  }

  void project() {
    bool any = false;
    eachBusy([&](size_t lane, const nls::Iteration& fit) {
      if (!fit.projects()) return;
      setPoint(partial_, lane, fit.trial.x.data(), descent_.size());
      any = true;
    });
    if (!any) return;
    lanes_.factor(partial_);
    eachBusy([&](size_t lane, nls::Iteration& fit) {
      if (!fit.projects()) return;
      fit.partial.R.resize(descent_.partial.outputs * descent_.partial.outputs);
      lanes_.readFactor(lane, fit.partial.R.data());
      fit.project(control_);
    });
  }

  void linearize() {
    eachBusy(
        [&](size_t lane, const nls::Iteration& fit) { setPoint(full_, lane, fit.trial.x.data(), descent_.size()); });
    lanes_.factor(full_);
    eachBusy([&](size_t lane, nls::Iteration& fit) {
      fit.trial.R.resize(descent_.full.outputs * descent_.full.outputs);
      lanes_.readFactor(lane, fit.trial.R.data());
      formula::setCost(fit.trial, jobs_[*job_[lane]][Jobs::magnitudeAt]);
    });
  }

  void write(const nls::Iteration& fit, double* record) {
    const nls::Linearization& best = fit.best();
    record[Jobs::statusAt] = double(fit.status);
    record[Jobs::evaluationsAt] = double(fit.evaluations);
    record[Jobs::costAt] = best.cost;
    record[Jobs::costErrorAt] = best.costError;
    std::copy(best.x.begin(), best.x.end(), record + Jobs::pointAt);
    double* const spreads = record + Jobs::pointAt + jobs_.pointSize;
    std::fill_n(spreads, best.size(), infinity);
    if (best.R.empty()) return;
    errors_.pose(best, open_, control_);
    errors_.spreads(spreads);
    for (size_t j = 0; j < best.size(); j++) {
      if (!(spreads[j] * best.lengths[j] < mostInflation)) spreads[j] = infinity;
    }
    for (size_t j : held_) spreads[j] = 0;
  }

  Jobs& jobs_;
  const Descent& descent_;
  Lanes& lanes_;
  const fit::Control& control_;
  const Machine<Descent> full_;
  const Machine<LaneFits> partial_;
  std::vector<nls::Iteration> fits_;
  std::array<std::optional<size_t>, laneCount> job_;
  std::vector<size_t> held_;
  // Errors take no account of bounds, other than those that hold a parameter.
  nls::Box open_;
  nls::Subproblem errors_;
};

}  // namespace

Numbers descend(const Groups& groups, Jobs& jobs, const Descent& descent, const fit::Control& control) {
  share(groups, jobs, control, [&](Lanes& lanes, Queue queue) { LaneFits(jobs, descent, lanes, control).run(queue); });
  return std::move(jobs.records);
}

Numbers screen(const Groups& groups, const Jobs& jobs, const Program& program, const Numbers& candidates, size_t kept,
               const fit::Control& control) {
  Numbers results(jobs.count() * kept, -1);
  const size_t size = program.parameters;
  inStep(groups, jobs, program, control,
         [&, norms = Numbers()](Lanes& lanes, const auto& machine, size_t first, size_t count) mutable {
           norms.assign(count * kept, infinity);
           for (size_t k = 0; k * size < candidates.size(); k++) {
             for (size_t lane = 0; lane < count; lane++) {
               const double* const own = jobs.point(first + lane);
               for (size_t j = 0; j < size; j++) {
                 machine.uniform(j)[lane] = std::isnan(own[j]) ? candidates[k * size + j] : own[j];
               }
             }
             lanes.factor(machine);
             for (size_t lane = 0; lane < count; lane++) {
               insertInOrder(lanes.residualNorm(lane), double(k), &norms[lane * kept], &results[(first + lane) * kept],
                             kept);
             }
           }
         });
  return results;
}

Numbers factors(const Groups& groups, const Jobs& jobs, const Program& program, const fit::Control& control) {
  const size_t width = 1 + program.outputs * program.outputs;
  Numbers results(jobs.count() * width);
  inStep(groups, jobs, program, control, [&](Lanes& lanes, const auto& machine, size_t first, size_t count) {
    lanes.factor(machine);
    for (size_t lane = 0; lane < count; lane++) {
      double* const out = &results[(first + lane) * width];
      out[0] = double(lanes.rows(lane));
      lanes.readFactor(lane, out + 1);
    }
  });
  return results;
}

Numbers medians(const Groups& groups, const Jobs& jobs, const Program& program, size_t skipped,
                const fit::Control& control) {
  Numbers results(2 * jobs.count());
  inStep(groups, jobs, program, control,
         [&, sizes = Numbers()](Lanes& lanes, const auto& machine, size_t first, size_t count) mutable {
           sizes.resize(laneCount * jobs.longest);
           lanes.scan(machine, [&](size_t row, size_t rows) {
             for (size_t k = 0; k < rows * laneCount; k++) {
               // NaN has no place in an order.
               const double size = std::abs(machine.output(0)[k]);
               sizes[k % laneCount * jobs.longest + row + k / laneCount] = size < infinity ? size : infinity;
             }
           });
           for (size_t lane = 0; lane < count; lane++) {
             writeMedian(sizes.data() + lane * jobs.longest, lanes.rows(lane), skipped, &results[2 * (first + lane)]);
           }
         });
  return results;
}

}  // namespace madam::batch
