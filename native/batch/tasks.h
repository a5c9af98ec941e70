// What can be done for many groups at once. Each task works through its jobs on all threads, with one in each lane, and
// allocates nothing for a job.
#pragma once

#include "batch/groups.h"
#include "nls/iteration.h"

namespace madam::batch {

// The records of lib/fitting/batch/table.ts. A program reads as much of a job's point as it has parameters.
struct Jobs {
  enum Field { groupAt, magnitudeAt, statusAt, evaluationsAt, costAt, costErrorAt, pointAt };

  Numbers records;
  size_t pointSize = 0;
  // The most rows that any of them has.
  size_t longest = 0;

  size_t width() const { return pointAt + 2 * pointSize; }
  size_t count() const { return records.size() / width(); }
  const double* operator[](size_t job) const { return &records[job * width()]; }
  size_t group(size_t job) const { return size_t((*this)[job][groupAt]); }
  const double* point(size_t job) const { return (*this)[job] + pointAt; }
};

struct Descent {
  // As in formula/model.h. What `full` has no slope for stays as the job's point has it.
  Program full, partial;
  std::vector<size_t> linear;
  nls::Settings settings;
  size_t evaluations;
  // A parameter whose bounds are equal is held where each job starts it.
  nls::Box box;

  size_t size() const { return full.outputs - 1; }
};

// The records once each fit has ended. Each point is followed by its standard errors for residuals of variance 1, which
// are infinite where the columns are so nearly dependent that their rank needs a closer look.
Numbers descend(const Groups& groups, Jobs& jobs, const Descent& descent, const fit::Control& control);

// For each job, the indices of the `kept` candidates that leave the least residual, best first, or -1 where too few are
// finite. A candidate is a point, and stands in for the entries of a job's own that are NaN.
Numbers screen(const Groups& groups, const Jobs& jobs, const Program& program, const Numbers& candidates, size_t kept,
               const fit::Control& control);

// Each job's number of rows, and the triangular factor of the program's outputs, by rows.
Numbers factors(const Groups& groups, const Jobs& jobs, const Program& program, const fit::Control& control);

// The median and the largest of the sizes of each job's first output, once so many of the smallest are left out.
Numbers medians(const Groups& groups, const Jobs& jobs, const Program& program, size_t skipped,
                const fit::Control& control);

}  // namespace madam::batch
