// One pass over the rows, for a formula that reads the states of a system.
#pragma once

#include "formula/pass.h"
#include "ode/integrator.h"

namespace madam::ode {

// Rows that agree in every column that `arguments` reads lie on one trajectory, so any set of rows will do, in any
// order.
struct Program {
  // A state, or its slope in one of the system's parameters.
  struct Reading {
    size_t state;
    std::optional<size_t> slope;
  };

  System system;
  Accuracy accuracy;
  // The least tolerance, for data that are too precise for the usual one.
  double finest = 0;
  // The data's column of times.
  size_t time = 0;
  // Gives a row's initial time, and then the system's arguments.
  formula::Program arguments;
  // Its columns are the data's, and then the readings.
  formula::Program outputs;
  std::vector<Reading> readings;
};

// These are as in formula/pass.h. A row that the integration does not reach has NaN for its readings.
void evaluate(const Program& program, const double* x, const formula::Data& data, size_t begin, size_t count,
              double* out);

Numbers factor(const Program& program, double tolerance, const double* x, const formula::Data& data,
               const nls::Rows& rows, const fit::Control& control);

}  // namespace madam::ode
