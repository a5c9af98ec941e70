#include "compute/least_squares.h"

#include "binding/arguments.h"
#include "binding/exports.h"

namespace madam {
namespace {

// A has a column for each entry of theta, and a row for each entry of `perRow`.
struct Product {
  Array A, theta, perRow;

  Product(const Arguments& args, const char* perRowName) {
    theta = args.vector(1, "theta");
    A = args.typed(0, "A", theta.type);
    if (A.length == 0 || A.length % theta.length != 0) args.outOfRange("A", "whole rows as long as theta");
    perRow = args.sized(2, perRowName, theta.type, A.length / theta.length);
  }

  template <class T>
  Rows<T> rows() const {
    return {A.as<T>(), perRow.length, theta.length, theta.length};
  }
};

// (A, theta, out)
void bindPredict(const Napi::CallbackInfo& info) {
  const Arguments args(info);
  const Product p(args, "out");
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
  const Product p(args, "b");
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
