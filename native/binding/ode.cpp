// lib/kernels/curve-types.ts describes this function.
#include "binding/columns.h"
#include "binding/exports.h"

namespace madam {
namespace {

// (system, arguments, stiff, h, share)
Napi::Value takeStep(const Napi::CallbackInfo& info) {
  const Arguments args(info);
  const ode::System system = systemFrom({args, 0});
  const Numbers arguments = numbersAt(args, 1, "arguments", system.rates.program.parameters);
  ode::Equations equations(system, true);
  const ode::Shape& shape = equations.shape;
  dense::Matrix points(shape.length, 4);
  const ode::Step step{0, args.nonNegative(3, "h"), points[0], points[1], points[2]};
  equations.begin(0, arguments.data(), step.y);

  ode::Tsitouras tsitouras(equations);
  ode::Rodas rodas(equations);
  tsitouras.restart(step);
  ode::Stepper& stepper = args.flag(2, "stiff") ? static_cast<ode::Stepper&>(rodas) : tsitouras;
  stepper.attempt(step);
  stepper.interpolate(step, args.nonNegative(4, "share"), points[3]);

  auto out = Napi::Float64Array::New(info.Env(), 3 * shape.states * (1 + shape.slopes));
  double* to = out.Data();
  for (size_t k = 1; k < points.cols(); k++) {
    to = std::copy_n(points[k], shape.states, to);
    for (size_t i = 0; i < shape.states; i++) to = std::copy_n(points[k] + shape.row(i), shape.slopes, to);
  }
  return out;
}

}  // namespace

void exportOde(Napi::Env env, Napi::Object exports) { exports.Set("takeStep", Napi::Function::New<takeStep>(env)); }

}  // namespace madam
