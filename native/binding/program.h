#pragma once

#include "binding/arguments.h"
#include "formula/pass.h"

namespace madam {

// Unpacks what lib/formula/compile.ts writes, and checks that it stays within its slots:
// parameters, constants, uniforms, registers, outputs; the constants; then operation, to, a, b for each instruction.
inline formula::Program programAt(const Arguments& args, size_t at, size_t columns) {
  constexpr size_t header = 5, mostUniforms = size_t(1) << 19, mostRegisters = size_t(1) << 16;
  const Array code = args.typed(at, "program", napi_float64_array);
  const double *next = code.as<double>(), *const end = next + code.length;
  const auto read = [&](size_t least, size_t most) { return args.whole(*next++, "a program's entry", least, most); };
  if (code.length < header) args.outOfRange("program", "whole");

  formula::Program program;
  program.columns = columns;
  program.parameters = read(0, mostOutputs);
  const size_t constants = read(0, code.length - header), given = program.parameters + constants;
  program.uniforms = read(given, mostUniforms);
  program.registers = read(1, mostRegisters);
  program.outputs = read(1, std::min(program.registers, mostOutputs));
  program.constants.assign(next, next + constants);
  next += constants;
  if ((end - next) % 4 != 0) args.outOfRange("program", "whole");

  const size_t firstRegister = columns + program.uniforms, last = firstRegister + program.registers - 1;
  program.instructions.reserve(size_t(end - next) / 4);
  while (next != end) {
    const auto operation = Operation(read(0, size_t(Operation::count) - 1));
    const bool inPrologue = program.prologue == program.instructions.size();
    const size_t to = read(inPrologue ? columns + given : firstRegister, last);
    const bool uniform = to < firstRegister;
    const auto operand = [&] { return uint32_t(uniform ? read(columns, firstRegister - 1) : read(0, last)); };
    program.instructions.push_back({operation, uint32_t(to), operand(), operand()});
    program.prologue += uniform;
  }
  return program;
}

}  // namespace madam
