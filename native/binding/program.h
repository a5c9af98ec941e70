#pragma once

#include "binding/arguments.h"
#include "formula/pass.h"

namespace madam {

// Takes numbers in turn from what lib/formula/compile.ts writes.
class CodeReader {
 public:
  CodeReader(const Arguments& args, size_t at) : CodeReader(args, args.typed(at, "program", napi_float64_array)) {}

  size_t left() const { return size_t(end_ - next_); }
  double peek() const { return left() > 0 ? *next_ : 0; }

  const double* take(size_t count) {
    require(count <= left());
    return (next_ += count) - count;
  }

  size_t whole(size_t least, size_t most) { return args_.whole(*take(1), "a program's entry", least, most); }

  // A part that begins with its length.
  CodeReader part() {
    const size_t length = whole(0, left());
    return {args_, take(length), length};
  }

  void require(bool isSound) const {
    if (!isSound) args_.outOfRange("program", "whole");
  }

 private:
  CodeReader(const Arguments& args, const Array& code) : CodeReader(args, code.as<double>(), code.length) {}
  CodeReader(const Arguments& args, const double* first, size_t length)
      : args_(args), next_(first), end_(first + length) {}

  const Arguments& args_;
  const double *next_, *const end_;
};

// Unpacks a program, and checks that it stays within its slots: parameters, constants, uniforms, registers, outputs;
// the constants; then operation, to, a, b for each instruction. One that runs on a single row at a time may be larger.
inline formula::Program programFrom(CodeReader code, size_t columns, size_t rows = blockRows) {
  constexpr size_t mostUniforms = size_t(1) << 19, mostEntries = size_t(1) << 24;
  const size_t mostRegisters = mostEntries / rows, mostWide = rows < blockRows ? mostRegisters : mostOutputs;

  formula::Program program;
  program.columns = columns;
  program.parameters = code.whole(0, mostWide);
  const size_t constants = code.whole(0, code.left()), given = program.parameters + constants;
  program.uniforms = code.whole(given, mostUniforms);
  program.registers = code.whole(1, mostRegisters);
  program.outputs = code.whole(1, std::min(program.registers, mostWide));
  const double* const values = code.take(constants);
  program.constants.assign(values, values + constants);
  code.require(code.left() % 4 == 0);

  const size_t firstRegister = columns + program.uniforms, last = firstRegister + program.registers - 1;
  program.instructions.reserve(code.left() / 4);
  while (code.left() > 0) {
    const auto operation = Operation(code.whole(0, size_t(Operation::count) - 1));
    const bool inPrologue = program.prologue == program.instructions.size();
    const size_t to = code.whole(inPrologue ? columns + given : firstRegister, last);
    const bool uniform = to < firstRegister;
    const auto operand = [&] {
      return uint32_t(uniform ? code.whole(columns, firstRegister - 1) : code.whole(0, last));
    };
    program.instructions.push_back({operation, uint32_t(to), operand(), operand()});
    program.prologue += uniform;
  }
  return program;
}

inline formula::Program programAt(const Arguments& args, size_t at, size_t columns) {
  return programFrom({args, at}, columns);
}

}  // namespace madam
