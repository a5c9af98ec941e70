#include "formula/scalar_machine.h"

#include <cmath>
#include <limits>

namespace madam::formula {
namespace {

double resultOf(Operation operation, double a, double b) {
  // A kernel would work these out in every lane, which takes several times as long.
  if (operation == Operation::divide) return a / b;
  if (operation == Operation::pow) return std::pow(a, b);
  if (operation == Operation::exp) return std::exp(a);
  if (operation == Operation::sin) return std::sin(a);
  if (operation == Operation::cos) return std::cos(a);
  double lanes[3][laneCount];
  std::fill_n(lanes[1], laneCount, a);
  std::fill_n(lanes[2], laneCount, b);
  const Slot slots[] = {{lanes[0], 0}, {lanes[1], 0}, {lanes[2], 0}};
  const Instruction instruction{operation, 0, 1, 2};
  currentLevel().kernels->curve.run(&instruction, &instruction + 1, slots, laneCount);
  return lanes[0][0];
}

}  // namespace

ScalarMachine::ScalarMachine(const Program& program) : program_(program) {
  const size_t firstRegister = program.columns + program.uniforms;
  const auto one = uint32_t(firstRegister + program.registers), minusOne = one + 1, zero = one + 2, nan = one + 3;
  slots_.resize(one);
  slots_.insert(slots_.end(), {1.0, -1.0, -0.0, std::numeric_limits<double>::quiet_NaN()});
  std::copy(program.constants.begin(), program.constants.end(), columns() + program.columns + program.parameters);

  const auto recast = [&](const Instruction& given) -> MultiplyAdd {
    const auto [operation, to, a, b] = given;
    if (operation == Operation::multiply || operation == Operation::chain) return {a, b, zero, given};
    if (operation == Operation::add) return {b, one, a, given};
    if (operation == Operation::subtract) return {b, minusOne, a, given};
    if (operation == Operation::copy) return {a, one, zero, given};
    if (operation == Operation::negate) return {a, minusOne, zero, given};
    return {one, one, nan, given};
  };
  const auto isUniform = [&](size_t slot) { return slot >= program.columns && slot < firstRegister; };
  for (const Instruction& instruction : program.instructions) {
    // Nothing overwrites the outputs here, so those that never change are set once.
    const bool once = isUniform(instruction.a) && isUniform(instruction.b);
    (once ? prologue_ : body_).push_back(recast(instruction));
  }
}

void ScalarMachine::execute(const std::vector<MultiplyAdd>& list) {
  double* const slots = slots_.data();
  for (const auto& [a, b, c, instruction] : list) {
    double result = slots[a] * slots[b] + slots[c];
    if (!std::isfinite(result)) result = resultOf(instruction.operation, slots[instruction.a], slots[instruction.b]);
    slots[instruction.to] = result;
  }
}

}  // namespace madam::formula
