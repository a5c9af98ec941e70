// A system y' = f(t, y; p) with its sensitivity equations, which are those of the slopes of y in p.
#pragma once

#include "formula/scalar_machine.h"

namespace madam::ode {

using nls::Numbers;

// A compiled function. Its program gives so many values, and then those of their derivatives that are not always 0.
struct Function {
  formula::Program program;
  size_t values = 0;
  std::vector<Entry> byState, byTime, byParameter;
};

// The programs' parameters are the system's arguments, of which the first so many `parameters` have slopes. Their
// columns are the states and the time, then the modes, and then a move in the states and the time.
//
// A mode is the value of a comparison or a floor in the rates. It is held through each step, which keeps the rates
// smooth, and changes where its guard crosses a level.
struct System {
  size_t states = 0, modes = 0, parameters = 0;
  Function initial, rates;
  // The change in the rates along the move.
  Function change;
  // The values that the modes should have, and then their guards.
  Function switches;

  size_t columns() const { return 2 * (states + 1) + modes; }
  bool dependsOnTime() const { return !rates.byTime.empty() || !switches.byTime.empty(); }
};

// How a point lies in memory: its values, and then a row of slopes for each, with a parameter in each lane.
struct Shape {
  size_t states, slopes;
  size_t width = padded(slopes), length = row(states);

  size_t row(size_t state) const { return padded(states) + state * width; }
};

// A system at work on one thread. Every point and rate has its `shape`.
class Equations {
 public:
  Equations(const System& system, bool withSlopes);

  // Begins a trajectory, and writes its first point. Times are counted from `origin`.
  void begin(double origin, const double* arguments, double* y);

  void rates(double t, const double* y, double* out);

  // Of the rates that were evaluated last: the Jacobian, by rows, and the derivative in time.
  void jacobian(double* byState, double* byTime) const;

  // Adds the slopes of J·move + (∂f/∂t)·delay, for a move and a delay that have none.
  void addSlopesOfChange(double t, const double* y, const double* move, double delay, double* out);

  // Whether the modes that are held are wrong here.
  bool hasSwitched(double t, const double* y);

  // Takes up the new modes at a switch. If its time depends on the parameters, the slopes jump (Rozenvasser, 1967).
  void cross(double t, double* y);

  const System& system;
  const Shape shape;
  const OdeKernels& kernels = currentLevel().kernels->ode;
  // For each state, a size below which the integration cannot tell it from 0.
  Numbers negligible;

 private:
  // A function, with the memory in which it runs.
  struct Evaluator : formula::ScalarMachine {
    explicit Evaluator(const Function& compiled) : ScalarMachine(compiled.program), function(compiled) {}

    const double* byState() const { return outputs() + function.values; }
    const double* byParameter() const { return byState() + function.byState.size() + function.byTime.size(); }

    const Function& function;
  };

  void run(Evaluator& evaluator, double t, const double* y);
  // Adds the slopes of its values, by the chain rule, to rows that begin at `out`.
  void addSlopes(const Evaluator& evaluator, const double* y, double* out) const;
  void evaluate(Evaluator& evaluator, double t, const double* y, double* out);
  void ratesWithin(double t, const double* y, double* out);
  size_t firstWrongMode(double t, const double* y);
  void settleModes(double t, const double* y);

  Evaluator initial_, rates_, change_, switches_;
  Numbers modes_;
  double origin_ = 0;
};

}  // namespace madam::ode
