// A compiled formula, and the memory in which one thread runs it.
#pragma once

#include <algorithm>
#include <vector>

#include "compute/scratch.h"
#include "kernels/curve_table.h"
#include "nls/model.h"
#include "simd/dispatch.h"

namespace madam::formula {

using nls::Numbers;

// Slots are numbered in this order: the columns; the uniform ones, which are the same in every row, beginning with
// the parameters and then the constants; and the registers, beginning with the outputs.
struct Program {
  size_t columns = 0, parameters = 0, uniforms = 0, registers = 0, outputs = 0;
  Numbers constants;
  // The first `prologue` instructions work on uniform slots alone, so they are run once.
  std::vector<Instruction> instructions;
  size_t prologue = 0;
};

// A thread has one at a time for each `User`, whose memory it keeps.
template <class User>
class Machine {
 public:
  explicit Machine(const Program& code)
      : program(code),
        memory_(program.uniforms * laneCount + program.registers * blockRows),
        slots_(program.columns + program.uniforms + program.registers) {
    Slot* slot = slots_.data() + program.columns;
    for (size_t i = 0; i < program.uniforms; i++) *slot++ = {uniform(i), 0};
    for (size_t i = 0; i < program.registers; i++) *slot++ = {output(i), laneCount};
    for (size_t i = 0; i < program.constants.size(); i++) {
      std::fill_n(uniform(program.parameters + i), laneCount, program.constants[i]);
    }
  }

  // A parameter's value in each lane.
  double* uniform(size_t index) const { return memory_.data() + index * laneCount; }

  // Works out what depends on the parameters alone.
  void prepare() const { kernels.run(first(), first() + program.prologue, slots_.data(), laneCount); }

  // The same, with one point in every lane.
  void prepare(const double* x) const {
    for (size_t j = 0; j < program.parameters; j++) std::fill_n(uniform(j), laneCount, x[j]);
    prepare();
  }

  void setColumn(size_t index, double* values) const { slots_.data()[index] = {values, laneCount}; }

  // Runs on up to a block of the columns' entries, in whole lanes.
  void run(size_t count) const {
    kernels.run(first() + program.prologue, first() + program.instructions.size(), slots_.data(), count);
  }

  double* output(size_t index) const { return uniform(program.uniforms) + index * blockRows; }

  const Program& program;
  const CurveKernels& kernels = currentLevel().kernels->curve;

 private:
  const Instruction* first() const { return program.instructions.data(); }

  Scratch<double, User> memory_;
  Scratch<Slot, User> slots_;
};

}  // namespace madam::formula
