// A compiled formula over columns of data, as a model for the solver.
#pragma once

#include "formula/pass.h"
#include "nls/model.h"

namespace madam::formula {

// Completes a linearization from its point and its factor. `magnitude` is that of its rows, and
// `inaccuracy` is the share by which the model may be off, besides its rounding.
void setCost(nls::Linearization& at, double magnitude, double inaccuracy = 0);

class Model final : public nls::Model {
 public:
  // The outputs of `full` are the residual's slope in each parameter, and then the residual. Those of `partial` are the
  // same for the `linear` parameters alone.
  Model(Data data, Program full, Program partial, std::vector<size_t> linear)
      : data_(std::move(data)), full_(std::move(full)), partial_(std::move(partial)), linear_(std::move(linear)) {}

  size_t size() const override { return full_.parameters; }

  nls::Linearization linearize(Numbers x, const nls::Rows& rows, const fit::Control& control) const override;

  const std::vector<size_t>& linear() const override { return linear_; }

  Numbers linearFactor(const Numbers& x, const nls::Rows& rows, const fit::Control& control) const override {
    return factor(partial_, x.data(), data_, rows, control);
  }

  bool usesThreads(const nls::Rows& rows) const override { return rows.count > pieceRows; }

 private:
  const Data data_;
  const Program full_, partial_;
  const std::vector<size_t> linear_;
};

}  // namespace madam::formula
