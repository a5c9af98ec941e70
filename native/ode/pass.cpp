#include "ode/pass.h"

#include "simd/flush.h"

namespace madam::ode {
namespace {

using Indices = std::vector<size_t>;

Indices columnsReadBy(const formula::Program& program) {
  Indices columns;
  for (const Instruction& instruction : program.instructions) {
    for (size_t slot : {instruction.a, instruction.b}) {
      if (slot < program.columns && std::count(columns.begin(), columns.end(), slot) == 0) columns.push_back(slot);
    }
  }
  return columns;
}

// Rows are counted from the first of `rows`.
class Pass {
 public:
  Pass(const Program& program, double tolerance, const double* x, const formula::Data& data, const nls::Rows& rows,
       const fit::Control& control)
      : program_(program),
        data_(data),
        rows_(rows),
        keys_(columnsReadBy(program.arguments)),
        integrator_(program.system,
                    std::any_of(program.readings.begin(), program.readings.end(),
                                [](const Program::Reading& reading) { return reading.slope.has_value(); }),
                    {tolerance, program.accuracy.mostSteps}, control),
        arguments_(program.arguments),
        machine_(program.outputs),
        block_(program.outputs.columns * stride) {
    arguments_.prepare(x);
    machine_.prepare(x);
    for (size_t j = 0; j < program.outputs.columns; j++) machine_.setColumn(j, block_.data() + j * stride);
  }

  // Calls visit(machine, rows) for each block of rows, with their outputs in the machine. It leaves out the rows of
  // weight 0, and returns false if it has left out any others, whose trajectory or time is not finite.
  template <class Visit>
  bool run(const Visit& visit) {
    // Decaying states pass through the subnormal numbers.
    const FlushSubnormals flush;
    const auto [order, isWhole] = sorted();
    const auto flushBlock = [&] {
      machine_.run(padded(filled_.size()));
      visit(machine_, filled_);
      filled_.clear();
    };
    for (const size_t *first = order.data(), *const end = first + order.size(), *last; first != end; first = last) {
      last = std::find_if(first, end, [&](size_t row) { return compareTrajectories(row, *first) != 0; });
      const Numbers& points = solve(first, last);
      size_t next = 0;
      for (const size_t* row = first; row != last; row++) {
        while (next < times_.size() && times_[next] < elapsed(*row)) next++;
        append(*row, elapsed(*row) >= 0 ? &points[next * integrator_.shape().length] : nullptr);
        if (filled_.size() == blockRows) flushBlock();
      }
    }
    if (!filled_.empty()) flushBlock();
    return isWhole;
  }

 private:
  // Columns that lay a power of two apart would crowd into a few sets of the cache.
  static constexpr size_t stride = blockRows + laneCount;

  double entry(size_t row, size_t col) const { return *data_.at(rows_.begin + row, col); }
  double elapsed(size_t row) const { return entry(row, program_.time) - origin_; }

  int compareTrajectories(size_t a, size_t b) const {
    for (size_t col : keys_) {
      if (entry(a, col) != entry(b, col)) return entry(a, col) < entry(b, col) ? -1 : 1;
    }
    return 0;
  }

  // By trajectory, and then by time.
  std::pair<Indices, bool> sorted() const {
    Indices order;
    bool isWhole = true;
    for (size_t row = 0; row < rows_.count; row++) {
      if (!rows_.weights.empty() && rows_.weights[row] == 0) continue;
      const auto isFinite = [&](size_t col) { return std::isfinite(entry(row, col)); };
      if (isFinite(program_.time) && std::all_of(keys_.begin(), keys_.end(), isFinite)) {
        order.push_back(row);
      } else {
        isWhole = false;
      }
    }
    std::stable_sort(order.begin(), order.end(), [&](size_t a, size_t b) {
      const int sign = compareTrajectories(a, b);
      return sign != 0 ? sign < 0 : entry(a, program_.time) < entry(b, program_.time);
    });
    return {std::move(order), isWhole};
  }

  // The points of one trajectory, at the distinct times of its rows from the initial one on.
  const Numbers& solve(const size_t* first, const size_t* last) {
    for (size_t col : keys_) arguments_.columns()[col] = entry(*first, col);
    arguments_.run();
    origin_ = *arguments_.outputs();
    times_.assign(1, 0);
    for (const size_t* row = first; row != last; row++) {
      if (elapsed(*row) > times_.back()) times_.push_back(elapsed(*row));
    }
    return integrator_.solve(origin_, arguments_.outputs() + 1, times_);
  }

  void append(size_t row, const double* point) {
    double* to = block_.data() + filled_.size();
    for (size_t col = 0; col < data_.cols(); col++, to += stride) *to = entry(row, col);
    for (const auto& [state, slope] : program_.readings) {
      *to = point ? point[slope ? integrator_.shape().row(state) + *slope : state] : notANumber;
      to += stride;
    }
    filled_.push_back(row);
  }

  const Program& program_;
  const formula::Data& data_;
  const nls::Rows& rows_;
  const Indices keys_;
  Integrator integrator_;
  formula::ScalarMachine arguments_;
  const formula::Machine<Pass> machine_;
  const Scratch<double, Program> block_;
  Indices filled_;
  double origin_ = 0;
  Numbers times_;
};

}  // namespace

void evaluate(const Program& program, const double* x, const formula::Data& data, size_t begin, size_t count,
              double* out) {
  const fit::Control control;
  const nls::Rows all{begin, count, {}, 0};
  std::fill_n(out, program.outputs.outputs * count, notANumber);
  // No residuals tell here how precise it has to be, and there is only this one pass.
  const double tolerance = std::sqrt(program.accuracy.tolerance * program.finest);
  Pass(program, tolerance, x, data, all, control).run([&](const auto& machine, const Indices& rows) {
    for (size_t j = 0; j < program.outputs.outputs; j++) {
      for (size_t i = 0; i < rows.size(); i++) out[j * count + rows[i]] = machine.output(j)[i];
    }
  });
}

Numbers factor(const Program& program, double tolerance, const double* x, const formula::Data& data,
               const nls::Rows& rows, const fit::Control& control) {
  const size_t cols = program.outputs.outputs;
  Numbers R(cols * cols);
  const bool isWhole =
      Pass(program, tolerance, x, data, rows, control).run([&](const auto& machine, const Indices& block) {
        const size_t count = block.size();
        control.spend(count * (program.outputs.instructions.size() + cols * cols));
        for (size_t j = 0; j < cols; j++) {
          double* const column = machine.output(j);
          for (size_t i = 0; i < count && !rows.weights.empty(); i++) column[i] *= rows.weights[block[i]];
          std::fill(column + count, column + padded(count), 0.0);
        }
        machine.kernels.absorb(R.data(), machine.output(0), cols, padded(count));
      });
  if (!isWhole) R.back() = notANumber;
  return R;
}

}  // namespace madam::ode
