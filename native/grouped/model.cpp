#include "grouped/model.h"

#include <algorithm>
#include <cmath>

#include "grouped/elimination.h"

namespace madam::grouped {
namespace {

// Levels are shared out in parts: each worth waking a thread for, and few enough that merging them takes no time.
constexpr size_t partRows = 512, mostParts = 64;

nls::Job jobFor(const Model& model) {
  const Levels& levels = model.levels;
  nls::Job job;
  for (const nls::Rows& rows : levels.rows) job.rows.count += rows.count;
  job.start = levels.layout.sharedOf(model.kept().values);
  job.box = {levels.layout.sharedOf(levels.box.lower), levels.layout.sharedOf(levels.box.upper)};
  return job;
}

}  // namespace

Layout::Layout(size_t parameters, std::vector<size_t> ownParameters, size_t levels)
    : own(std::move(ownParameters)), firsts_{0}, isOwn_(parameters) {
  for (size_t j : own) isOwn_[j] = true;
  for (size_t j = 0; j < parameters; j++) firsts_.push_back(firsts_[j] + (isOwn(j) ? levels : 1));
}

Numbers Layout::pointOf(const Numbers& all, size_t level) const {
  Numbers point(isOwn_.size());
  for (size_t j = 0; j < point.size(); j++) point[j] = all[placeOf(j, level)];
  return point;
}

Numbers Layout::sharedOf(const Numbers& all) const {
  Numbers point = pointOf(all, 0);
  for (size_t j : own) point[j] = 0;
  return point;
}

Model::Model(std::unique_ptr<const nls::Model> whole, Levels given, Numbers start)
    : levels(std::move(given)), whole_(std::move(whole)), kept_(blank({}, std::move(start))) {}

Evaluation Model::blank(Numbers shared, Numbers values) const {
  const size_t count = levels.rows.size();
  return {std::move(shared), std::move(values), std::vector<LevelEnd>(count),
          Numbers(count * levels.layout.own.size() * (size() + 1)), Numbers(size())};
}

Numbers Model::followed(size_t level, Numbers point, const nls::Box& box) const {
  const std::vector<size_t>& own = levels.layout.own;
  const Numbers before = levels.layout.pointOf(kept_.values, level);
  for (size_t k = own.size(); k-- > 0;) {
    const double* const row = &kept_.taken[(level * own.size() + k) * (size() + 1)];
    const size_t pivot = own[k];
    double change = 0;
    for (size_t j = 0; j < size(); j++) change += row[j] * (point[j] - before[j]);
    if (row[pivot] != 0)
      point[pivot] = std::clamp(point[pivot] - change / row[pivot], box.lower[pivot], box.upper[pivot]);
  }
  return point;
}

void Model::fitLevel(size_t level, Evaluation& into, Part& part, const fit::Control& control) const {
  const Layout& layout = levels.layout;
  nls::Box box{into.shared, into.shared};
  Numbers start = into.shared;
  for (size_t j : layout.own) {
    const size_t place = layout.placeOf(j, level);
    start[j] = kept_.values[place];
    box.lower[j] = levels.box.lower[place];
    box.upper[j] = levels.box.upper[place];
  }
  const auto descend = [&](Numbers from) {
    nls::LevenbergMarquardt fit(*whole_, levels.settings, {levels.rows[level], std::move(from), box});
    for (size_t k = 0; k < levels.evaluations && fit.status == nls::Status::running; k++) fit.advance(control);
    into.ends[level] = {fit.status, fit.best().cost, fit.best().costError};
    return fit.best();
  };
  LevelEnd& end = into.ends[level];
  nls::Linearization at = descend(start);
  // Beside the edge of the model's domain, a level stays within it only if it moves along with the shared parameters.
  if (end.status == nls::Status::notFinite && !kept_.shared.empty()) at = descend(followed(level, start, box));
  if (end.status == nls::Status::notFinite) return;
  for (size_t j : layout.own) into.values[layout.placeOf(j, level)] = at.x[j];
  for (size_t j = 0; j < size(); j++) part.squares[j] += at.columnProduct(j, j);
  end.rank = eliminate(at, layout.own, box, &into.taken[level * layout.own.size() * (size() + 1)]);
  absorb(part.R, std::move(at.R), size() + 1);
}

// The parts depend on the rows alone, and are merged in order, so the bits do not depend on the threads.
nls::Linearization Model::linearize(Numbers x, const nls::Rows& rows, const fit::Control& control) const {
  const size_t count = levels.rows.size(), width = size() + 1;
  Evaluation found = blank(x, kept_.values);
  for (size_t j = 0; j < size(); j++) {
    if (!levels.layout.isOwn(j)) found.values[levels.layout.placeOf(j, 0)] = x[j];
  }
  std::vector<Part> parts(std::min({count, mostParts, fit::piecesOf(rows.count, partRows)}));
  control.each(parts.size(), [&](size_t k) {
    Part part{Numbers(width * width), Numbers(size())};
    for (size_t level = count * k / parts.size(); level < count * (k + 1) / parts.size(); level++) {
      fitLevel(level, found, part, control);
    }
    parts[k] = std::move(part);
  });

  nls::Linearization at{std::move(x), Numbers(width * width)};
  for (Part& part : parts) {
    absorb(at.R, std::move(part.R), width);
    for (size_t j = 0; j < size(); j++) found.squares[j] += part.squares[j];
  }
  for (const LevelEnd& end : found.ends) {
    at.cost += end.cost;
    at.costError += end.costError;
  }
  latest_ = std::move(found);
  return at;
}

void Model::keep(const Numbers& x) {
  if (latest_.shared == x) kept_ = std::exchange(latest_, {});
}

Solver::Solver(std::unique_ptr<const nls::Model> whole, Levels levels, Numbers start, double target)
    : model_(std::move(whole), std::move(levels), std::move(start)),
      fit_(model_, {nls::Projection::never, model_.levels.settings.tolerance, target}, jobFor(model_)) {}

void Solver::advance(size_t evaluations, const fit::Control& control) {
  while (fit_.evaluations < evaluations && fit_.status == nls::Status::running) {
    fit_.advance(control);
    model_.keep(fit_.best().x);
  }
}

}  // namespace madam::grouped
