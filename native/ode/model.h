// A system of differential equations over columns of data, as a model for the solver.
#pragma once

#include "formula/model.h"
#include "ode/pass.h"

namespace madam::ode {

class Model final : public nls::Model {
 public:
  // The program's outputs are the residual's slope in each parameter, and then the residual.
  Model(formula::Data data, Program program) : data_(std::move(data)), program_(std::move(program)) {}

  size_t size() const override { return program_.outputs.parameters; }

  nls::Linearization linearize(Numbers x, const nls::Rows& rows, const fit::Control& control) const override;

  // Solving for a parameter outright would cost a second integration.
  const std::vector<size_t>& linear() const override { return none_; }
  Numbers linearFactor(const Numbers&, const nls::Rows&, const fit::Control&) const override { return {}; }

  bool usesThreads(const nls::Rows&) const override { return false; }

 private:
  const formula::Data data_;
  const Program program_;
  const std::vector<size_t> none_;
};

}  // namespace madam::ode
