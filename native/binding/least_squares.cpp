#include "compute/least_squares.h"

#include "binding/arguments.h"
#include "binding/exports.h"
#include "binding/product.h"

namespace madam {
namespace {

// (A, theta, out)
void bindPredict(const Napi::CallbackInfo& info) {
  const Arguments args(info);
  const Product p(args, args.vector(1, "theta"), 0, 2, "out");
  args.requireApart(p.perRow, {&p.A, &p.theta});
  if (p.theta.isFloat64()) {
    predict(p.rows<double>(), p.theta.as<double>(), p.perRow.as<double>());
  } else {
    predict(p.rows<float>(), p.theta.as<float>(), p.perRow.as<float>());
  }
}

// (A, theta, b, out)
void bindGradient(const Napi::CallbackInfo& info) {
  const Arguments args(info);
  const Product p(args, args.vector(1, "theta"), 0, 2, "b");
  const Array out = args.like(3, "out", p.theta);
  args.requireApart(out, {&p.A, &p.theta, &p.perRow});
  if (p.theta.isFloat64()) {
    leastSquaresGradient(p.rows<double>(), p.theta.as<double>(), p.perRow.as<double>(), out.as<double>());
  } else {
    leastSquaresGradient(p.rows<float>(), p.theta.as<float>(), p.perRow.as<float>(), out.as<float>());
  }
}

}  // namespace

void exportLeastSquares(Napi::Env env, Napi::Object exports) {
  exports.Set("predict", Napi::Function::New<bindPredict>(env));
  exports.Set("leastSquaresGradient", Napi::Function::New<bindGradient>(env));
}

}  // namespace madam
