// Judges each step by its error, and chooses the length of the next (Gustafsson's PI control, 1991).
//
// A state's error is measured against its own size, so units do not matter. That is its value, but no less than a small
// share of the largest that it has been. A slope is judged as the change that it would make over its parameter's size.
#pragma once

#include "ode/stepper.h"

namespace madam::ode {

class Controller {
 public:
  Controller(const Shape& shape, double tolerance) : shape_(shape), tolerance_(tolerance) {}

  // Begins a trajectory. A state that starts at 0 is guessed to grow as large as the largest.
  void begin(const double* y, const double* parameters);

  // Whether it is accurate enough.
  bool accepts(const Step& step);

  // By how much the length of that step should be multiplied.
  double growth() const { return growth_; }

  // Those of the states in that step.
  const Numbers& sizes() const { return sizes_; }

  // The least size that a state is given.
  double floorOf(size_t state) const;

  // If a state has stayed far below its guess, it was not controlled. Then this sets up another run, and returns true.
  bool reviseGuesses(const double* y);

 private:
  void restart(const double* y);
  double errorOf(const Step& step);

  const Shape shape_;
  const double tolerance_;
  Numbers parameters_, guesses_, peaks_, sizes_, squares_;
  double growth_ = 1;
  // The logarithm of the error of the last step that was accepted.
  double lastLevel_ = 0;
  bool refused_ = false;
};

}  // namespace madam::ode
