// Unpacks what lib/formula/system.ts writes, and checks that its parts agree.
#pragma once

#include "binding/program.h"
#include "ode/pass.h"

namespace madam {

// A program that reads states begins with this, as no other can.
constexpr double systemMark = -1;

inline bool readsStates(const Arguments& args, size_t at) { return CodeReader(args, at).peek() == systemMark; }

// The derivatives by state, by time and by parameter, each as a count and then pairs of indices; then the program.
inline ode::Function functionFrom(CodeReader code, const ode::System& system, size_t values, size_t states) {
  ode::Function function;
  size_t outputs = function.values = values;
  const auto derivatives = [&](size_t variables) {
    std::vector<Entry> list(code.whole(0, values > 0 && variables > 0 ? code.left() : 0));
    for (auto& derivative : list) derivative = {code.whole(0, values - 1), code.whole(0, variables - 1)};
    outputs += list.size();
    return list;
  };
  function.byState = derivatives(states);
  function.byTime = derivatives(1);
  function.byParameter = derivatives(system.parameters);
  function.program = programFrom(code, system.columns(), 1);
  code.require(function.program.outputs >= outputs);
  return function;
}

// The numbers of states, modes and parameters, and then the four functions as parts.
inline ode::System systemFrom(CodeReader code) {
  constexpr size_t mostStates = 200, mostModes = 4096;
  ode::System system;
  const size_t n = system.states = code.whole(1, mostStates);
  system.modes = code.whole(0, mostModes);
  system.parameters = code.whole(0, mostOutputs);
  system.initial = functionFrom(code.part(), system, n, 0);
  system.rates = functionFrom(code.part(), system, n, n);
  system.change = functionFrom(code.part(), system, n, n);
  system.switches = functionFrom(code.part(), system, 2 * system.modes, n);
  for (const ode::Function* function : {&system.initial, &system.change, &system.switches}) {
    code.require(function->program.parameters == system.rates.program.parameters);
  }
  code.require(system.parameters <= system.rates.program.parameters);
  return system;
}

// The mark, the two tolerances, the most steps and the column of times. Then come four parts: the system; the program
// of its arguments; the readings, each as a state and 0 or a parameter counted from 1; and the program that reads them.
inline ode::Program systemProgramAt(const Arguments& args, size_t at, size_t columns) {
  constexpr size_t mostSteps = size_t(1) << 24;
  CodeReader code(args, at);
  code.require(*code.take(1) == systemMark && columns > 0);
  ode::Program program;
  program.accuracy.tolerance = *code.take(1);
  program.finest = *code.take(1);
  program.accuracy.mostSteps = code.whole(1, mostSteps);
  program.time = code.whole(0, columns - 1);
  const ode::System& system = program.system = systemFrom(code.part());
  program.arguments = programFrom(code.part(), columns, 1);
  for (CodeReader readings = code.part(); readings.left() > 0;) {
    const size_t state = readings.whole(0, system.states - 1), slope = readings.whole(0, system.parameters);
    program.readings.push_back({state, slope > 0 ? std::optional(slope - 1) : std::nullopt});
  }
  program.outputs = programFrom(code.part(), columns + program.readings.size());
  code.require(program.arguments.outputs == system.rates.program.parameters + 1 &&
               program.arguments.parameters == program.outputs.parameters);
  return program;
}

}  // namespace madam
