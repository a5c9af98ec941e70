#include "fit/factor.h"

#include <numeric>

namespace madam::fit {
namespace {

// Vectors join in rounds, by their relative distance from the span so far. This stands in for pivoting: a doubtful
// member would make sound ones after it look dependent.
constexpr double clearances[] = {1e-3, 1e-7, 1e-11, 0};

// The least relative distance that a Gram matrix resolves, with digits to spare for refinement.
double resolution(Products products) { return products == Products::exact ? 0x1p-46 : 0x1p-20; }

// Candidates are projected a batch at a time, and a group of them shares each read of a column of L.
constexpr size_t batchSize = 64, groupSize = 16;

double rootOf(Precise square) { return std::sqrt(std::max(0.0, square.hi)); }

}  // namespace

Indices firstIndices(size_t count) {
  Indices indices(count);
  std::iota(indices.begin(), indices.end(), size_t(0));
  return indices;
}

Indices descending(const Numbers& keys) {
  Indices order = firstIndices(keys.size());
  std::stable_sort(order.begin(), order.end(), [&](size_t a, size_t b) { return keys[a] > keys[b]; });
  return order;
}

void Factor::eliminate(size_t position, PreciseVector& values) const {
  const PreciseVector& column = columns_[position];
  values.set(position, values[position] / column[0]);
  fitKernels().addScaled(values.write(position + 1), -values[position], column.read(1), column.size() - 1);
}

void Factor::substituteBack(PreciseVector& values) const {
  for (size_t k = columns_.size(); k-- > 0;) {
    const PreciseVector& column = columns_[k];
    values.set(k, (values[k] - fitKernels().dot(column.read(1), values.read(k + 1), column.size() - 1)) / column[0]);
  }
}

PreciseVector Factor::solve(PreciseVector values) const {
  for (size_t k = 0; k < columns_.size(); k++) eliminate(k, values);
  substituteBack(values);
  return values;
}

std::vector<Factor::Candidate> Factor::project(const size_t* indices, size_t count) const {
  std::vector<Candidate> batch;
  for (size_t i = 0; i < count; i++) {
    const PreciseVector& products = gram_.entries[indices[i]];
    batch.push_back({indices[i], products.pick(members_), products[indices[i]]});
  }
  control_.each(piecesOf(count, groupSize), [&](size_t group) {
    const size_t begin = group * groupSize, end = std::min(count, begin + groupSize);
    for (size_t k = 0; k < columns_.size() && !control_.cancelled; k++) {
      for (size_t i = begin; i < end; i++) eliminate(k, batch[i].row);
    }
  });
  for (Candidate& candidate : batch) candidate.rest = candidate.rest - candidate.row.dot(candidate.row);
  return batch;
}

std::optional<Dependent> Factor::dependence(const Candidate& candidate) const {
  const double distance = rootOf(candidate.rest);
  if (distance > clearances[0] * gram_.length[candidate.index]) return std::nullopt;
  const auto blur = [&](size_t i) { return gram_.noise[i] + resolution(gram_.products) * gram_.length[i]; };
  PreciseVector weights = candidate.row;
  substituteBack(weights);
  double tolerance = blur(candidate.index);
  for (size_t k = 0; k < members_.size(); k++) tolerance += std::abs(weights.hi[k]) * blur(members_[k]);
  if (distance > tolerance) return std::nullopt;

  // A weight that only fits rounding errors would be magnified where the vectors' original scales differ.
  const double spurious = distance + resolution(gram_.products) * gram_.length[candidate.index];
  for (size_t k = 0; k < members_.size(); k++) {
    if (std::abs(weights.hi[k]) * gram_.length[members_[k]] <= spurious) weights.set(k, 0);
  }
  return Dependent{candidate.index, std::move(weights), tolerance};
}

void Factor::append(const Candidate& candidate) {
  for (size_t k = 0; k < columns_.size(); k++) columns_[k].push(candidate.row[k]);
  columns_.emplace_back().push(squareRoot(candidate.rest));
  members_.push_back(candidate.index);
}

std::vector<Dependent> Factor::extend(Indices indices) {
  std::vector<Dependent> dependents;
  for (const double clearance : clearances) {
    Indices later;
    for (size_t first = 0; first < indices.size(); first += batchSize) {
      std::vector<Candidate> batch = project(&indices[first], std::min(batchSize, indices.size() - first));
      for (auto next = batch.begin(); next != batch.end(); ++next) {
        control_.check();
        if (std::optional<Dependent> dependent = dependence(*next)) {
          dependents.push_back(std::move(*dependent));
        } else if (rootOf(next->rest) <= clearance * gram_.length[next->index]) {
          later.push_back(next->index);
        } else {
          append(*next);
          for (auto other = next + 1; other != batch.end(); ++other) {
            const Precise product = gram_.entries[next->index][other->index];
            const Precise entry = (product - next->row.dot(other->row)) / columns_.back()[0];
            other->row.push(entry);
            other->rest = other->rest - entry * entry;
          }
        }
      }
    }
    indices = std::move(later);
  }
  return dependents;
}

void Factor::restore(size_t index) {
  Candidate candidate = std::move(project(&index, 1)[0]);
  const double least = 0x1p-52 * gram_.length[index];
  if (rootOf(candidate.rest) < least) candidate.rest = least * least;
  append(candidate);
}

void Factor::remove(size_t position) {
  for (size_t k = 0; k <= position; k++) columns_[k].erase(position - k);
  // What is left of the member's column is rotated into each later one.
  PreciseVector spare = std::move(columns_[position]);
  columns_.erase(columns_.begin() + std::ptrdiff_t(position));
  members_.erase(members_.begin() + std::ptrdiff_t(position));
  for (size_t k = position; k < columns_.size(); k++) {
    PreciseVector& column = columns_[k];
    const Precise diagonal = squareRoot(column[0] * column[0] + spare[0] * spare[0]);
    const Precise cosine = column[0] / diagonal, sine = spare[0] / diagonal;
    PreciseVector rotated(column.size()), left(column.size());
    rotated.addScaled(cosine, column);
    rotated.addScaled(sine, spare);
    left.addScaled(cosine, spare);
    left.addScaled(-sine, column);
    left.erase(0);
    column = std::move(rotated);
    spare = std::move(left);
  }
}

}  // namespace madam::fit
