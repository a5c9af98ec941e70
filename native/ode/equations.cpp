#include "ode/equations.h"

namespace madam::ode {

Equations::Equations(const System& given, bool withSlopes)
    : system(given),
      shape{given.states, withSlopes ? given.parameters : 0},
      negligible(given.states),
      initial_(given.initial),
      rates_(given.rates),
      change_(given.change),
      switches_(given.switches),
      modes_(given.modes) {}

void Equations::run(Evaluator& evaluator, double t, const double* y) {
  double* column = evaluator.columns();
  for (size_t i = 0; i < system.states; i++) *column++ = y[i];
  *column++ = origin_ + t;
  for (double mode : modes_) *column++ = mode;
  evaluator.run();
}

void Equations::addSlopes(const Evaluator& evaluator, const double* y, double* out) const {
  if (shape.slopes == 0) return;
  const Function& function = evaluator.function;
  kernels.operate(out, y + shape.row(0), function.byState.data(), evaluator.byState(), function.byState.size(),
                  shape.width);
  const double* derivative = evaluator.byParameter();
  for (const auto& [value, parameter] : function.byParameter) out[value * shape.width + parameter] += *derivative++;
}

void Equations::evaluate(Evaluator& evaluator, double t, const double* y, double* out) {
  run(evaluator, t, y);
  std::fill_n(out, shape.length, 0.0);
  for (size_t i = 0; i < system.states; i++) out[i] = evaluator.outputs()[i];
  addSlopes(evaluator, y, out + shape.row(0));
}

void Equations::begin(double origin, const double* arguments, double* y) {
  origin_ = origin;
  for (Evaluator* evaluator : {&initial_, &rates_, &change_, &switches_}) evaluator->prepare(arguments);
  evaluate(initial_, 0, y, y);
  settleModes(0, y);
}

void Equations::rates(double t, const double* y, double* out) {
  evaluate(rates_, t, y, out);
  if (!std::all_of(out, out + system.states, [](double rate) { return std::isfinite(rate); })) ratesWithin(t, y, out);
}

// A stage may lie just outside the domain of the rates: past a switch, as in ifelse(t < 5, sqrt(5 - t), 0), or a little
// below 0 in a state that has died out (Shampine and others, "Non-negative solutions of ODEs", 2005).
void Equations::ratesWithin(double t, const double* y, double* out) {
  Numbers point(y, y + shape.length);
  for (size_t i = 0; i < system.states; i++) {
    if (y[i] < 0 && -y[i] <= negligible[i]) point[i] = 0;
  }
  const Numbers held = modes_;
  settleModes(t, point.data());
  evaluate(rates_, t, point.data(), out);
  modes_ = held;
}

void Equations::jacobian(double* byState, double* byTime) const {
  const size_t n = system.states;
  std::fill_n(byState, n * n, 0.0);
  std::fill_n(byTime, n, 0.0);
  const double* derivative = rates_.byState();
  for (const auto& [i, j] : system.rates.byState) byState[i * n + j] = *derivative++;
  for (const Entry& entry : system.rates.byTime) byTime[entry.row] = *derivative++;
}

void Equations::addSlopesOfChange(double t, const double* y, const double* move, double delay, double* out) {
  *std::copy_n(move, system.states, change_.columns() + system.states + 1 + system.modes) = delay;
  run(change_, t, y);
  addSlopes(change_, y, out + shape.row(0));
}

size_t Equations::firstWrongMode(double t, const double* y) {
  run(switches_, t, y);
  return size_t(std::mismatch(modes_.begin(), modes_.end(), switches_.outputs()).first - modes_.begin());
}

// A guard may read the modes before its own, so they are put right in order.
void Equations::settleModes(double t, const double* y) {
  for (size_t turn = 0, k; turn < system.modes && (k = firstWrongMode(t, y)) < system.modes; turn++) {
    modes_[k] = switches_.outputs()[k];
  }
}

bool Equations::hasSwitched(double t, const double* y) {
  return system.modes > 0 && firstWrongMode(t, y) < system.modes;
}

void Equations::cross(double t, double* y) {
  Numbers before(shape.length), after(shape.length), slopes(2 * system.modes * shape.width);
  rates(t, y, before.data());
  const size_t wrong = firstWrongMode(t, y), guard = system.modes + wrong;
  if (wrong == system.modes) return;
  addSlopes(switches_, y, slopes.data());
  // How fast each guard changes along the trajectory.
  Numbers speeds(2 * system.modes);
  const double* derivative = switches_.byState();
  for (const auto& [value, state] : system.switches.byState) speeds[value] += *derivative++ * before[state];
  for (const Entry& entry : system.switches.byTime) speeds[entry.row] += *derivative++;

  settleModes(t, y);
  rates(t, y, after.data());
  for (size_t j = 0; j < shape.slopes && speeds[guard] != 0; j++) {
    const double advance = slopes[guard * shape.width + j] / speeds[guard];
    for (size_t i = 0; i < system.states; i++) y[shape.row(i) + j] += (after[i] - before[i]) * advance;
  }
}

}  // namespace madam::ode
