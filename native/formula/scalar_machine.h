// A compiled formula on one row at a time, for a loop in which each row depends on the last.
#pragma once

#include "formula/machine.h"

namespace madam::formula {

class ScalarMachine {
 public:
  explicit ScalarMachine(const Program& program);

  // Works out what depends on the parameters alone.
  void prepare(const double* x) {
    std::copy_n(x, program_.parameters, columns() + program_.columns);
    execute(prologue_);
  }

  void run() { execute(body_); }

  double* columns() { return slots_.data(); }
  const double* outputs() const { return slots_.data() + program_.columns + program_.uniforms; }

 private:
  // Most instructions can be put as a·b + c, so that one loop with no dispatch serves them. Where that is not finite,
  // as it never is for the others, the instruction itself is run.
  struct MultiplyAdd {
    uint32_t a, b, c;
    Instruction instruction;
  };

  void execute(const std::vector<MultiplyAdd>& list);

  const Program& program_;
  Numbers slots_;
  std::vector<MultiplyAdd> prologue_, body_;
};

}  // namespace madam::formula
