#include "compute/step.h"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "binding/arguments.h"
#include "binding/exports.h"
#include "binding/product.h"
#include "binding/state.h"
#include "compute/least_squares.h"
#include "compute/pages.h"
#include "compute/scratch.h"

namespace madam {
namespace {

Rule ruleAt(const Arguments& args, size_t at) { return Rule(args.integer(at, "rule", 0, ruleCount - 1)); }

// A state, which every step takes first. JavaScript can write its settings, so each call checks them.
struct State {
  const Array memory;
  Settings& settings;
  const Rule rule;
  const size_t thetaLength, start, entryBytes;
  const StateLayout layout;

  explicit State(const Arguments& args)
      : memory(args.buffer(0, "state")),
        settings(settingsIn(args, memory)),
        rule(Rule(args.whole(settings.rule, "rule", 0, ruleCount - 1))),
        thetaLength(args.whole(settings.thetaLength, "thetaLength", 1, memory.bytes())),
        start(args.whole(settings.momentsStart, "momentsStart", StateLayout::earliestStart, StateLayout::latestStart)),
        entryBytes(settings.isFloat64 != 0 ? 8 : 4),
        layout(rule, thetaLength, entryBytes) {
    if (memory.length != layout.length() || start % entryBytes != 0) refuse(args);
  }

  [[noreturn]] static void refuse(const Arguments& args) { args.outOfRange("state", "made for this theta"); }

  static Settings& settingsIn(const Arguments& args, const Array& memory) {
    if (memory.bytes() < sizeof(Settings)) refuse(args);
    return *memory.as<Settings>();
  }

  template <class T>
  T* vector(size_t k) const {
    return reinterpret_cast<T*>(memory.as<char>() + layout.offset(start, k));
  }

  template <class T>
  Step<T> step() const {
    Step<T> s = stepFor<T>(rule, settings);
    s.m = vector<T>(0);
    if (layout.moments > 1) s.v = vector<T>(1);
    if (layout.moments > 2) s.vMax = vector<T>(2);
    return s;
  }
};

// A state and theta come first, and out?, lower? and upper? from `outAt` on.
struct Operands {
  const State state;
  Array theta, out, lower, upper;

  Operands(const Arguments& args, size_t outAt) : state(args), theta(args.vector(1, "theta")) {
    out = args.optionalLike(outAt, "out", theta);
    lower = args.optionalLike(outAt + 1, "lower", theta);
    if (lower.data) upper = args.like(outAt + 2, "upper", theta);
    if (theta.length != state.thetaLength || theta.entryBytes() != state.entryBytes) State::refuse(args);
    args.requireApart(out, {&theta, &state.memory, &lower, &upper});
    args.requireApart(state.memory, {&theta, &lower, &upper});
    args.requireApart(theta, {&lower, &upper});
  }

  template <class T>
  Step<T> step() const {
    Step<T> s = state.step<T>();
    s.theta = theta.as<T>();
    s.out = out.as<T>();
    s.lower = lower.as<T>();
    s.upper = upper.as<T>();
    return s;
  }
};

template <class T>
bool runDense(const Operands& in, const Array& gradient) {
  Step<T> step = in.step<T>();
  step.gradient = gradient.as<T>();
  if (!admitsDense(in.state.rule, in.state.settings, step, gradient.length)) return false;
  // Each element is read before it is written, so only a shifted overlap needs a copy.
  const auto shifted = [&](const Array& written) {
    return gradient.overlaps(written) && gradient.data != written.data;
  };
  std::vector<T> copy;
  if (shifted(in.theta) || shifted(in.out)) {
    copy.assign(step.gradient, step.gradient + gradient.length);
    step.gradient = copy.data();
  }
  denseStep(in.state.rule, step, gradient.length);
  return true;
}

// (state, theta, gradient, out?, lower?, upper?) → false, with nothing changed, if the step fails its check
Napi::Value bindDense(const Napi::CallbackInfo& info) {
  const Arguments args(info);
  const Operands in(args, 3);
  const Array gradient = args.like(2, "gradient", in.theta);
  args.requireApart(in.state.memory, {&gradient});
  return Napi::Boolean::New(info.Env(),
                            in.theta.isFloat64() ? runDense<double>(in, gradient) : runDense<float>(in, gradient));
}

template <class T>
bool runShort(const State& state) {
  Step<T> step = state.step<T>();
  step.theta = state.vector<T>(state.layout.moments);
  step.gradient = state.vector<T>(state.layout.moments + 1);
  // Whole vectors are quicker than part of one, and a step leaves the padding's zeros as they are.
  const size_t padded = state.layout.stride / sizeof(T);
  if (!admitsDense(state.rule, state.settings, step, padded)) return false;
  denseStep(state.rule, step, padded);
  return true;
}

// (state) → as for a dense step, which it takes on the state's copies of a short theta and its gradient
Napi::Value bindShort(const Napi::CallbackInfo& info) {
  const Arguments args(info);
  const State state(args);
  if (state.thetaLength > StateLayout::shortLength) args.outOfRange("state", "made for a short theta");
  return Napi::Boolean::New(info.Env(), state.entryBytes == 8 ? runShort<double>(state) : runShort<float>(state));
}

template <class T>
bool runLeastSquares(const Operands& in, const Product& p) {
  const Scratch<T, Product> room(in.theta.length);
  T* const gradient = room.data();
  leastSquaresGradient(p.rows<T>(), p.theta.as<T>(), p.perRow.as<T>(), gradient);
  return runDense<T>(in, {"gradient", in.theta.type, gradient, in.theta.length});
}

// (state, theta, A, b, out?, lower?, upper?) → as for a dense step. On a small batch, a second call would cost a tenth.
Napi::Value bindLeastSquares(const Napi::CallbackInfo& info) {
  const Arguments args(info);
  const Operands in(args, 4);
  const Product p(args, in.theta, 2, 3, "b");
  return Napi::Boolean::New(info.Env(),
                            in.theta.isFloat64() ? runLeastSquares<double>(in, p) : runLeastSquares<float>(in, p));
}

template <class T>
bool runSampled(const Arguments& args, const Operands& in, const Array& indices, const Array& slopes,
                const Array& weights) {
  const double limit = gradientLimit<T>(in.state.rule);
  std::vector<Sample<T>> samples;
  samples.reserve(indices.length);
  for (size_t j = 0; j < indices.length; j++) {
    const size_t index = args.whole(double(indices.as<int32_t>()[j]), "each index", 0, in.theta.length - 1);
    const double slope = slopes.as<double>()[j];
    if (!std::isnan(slope)) samples.push_back({index, T(std::clamp(slope, -limit, limit))});
  }
  Step<T> step = in.step<T>();
  step.weights = weights.as<T>();
  if (!admitsSampled(in.state.rule, in.state.settings, step, in.theta.length, samples)) return false;
  sampledStep(in.state.rule, step, in.theta.length, samples);
  return true;
}

// (state, theta, weights, out?, lower?, upper?, indices, slopes) → as for a dense step. A slope that is NaN counts as
// not sampled.
Napi::Value bindSampled(const Napi::CallbackInfo& info) {
  const Arguments args(info);
  const Operands in(args, 3);
  const Array weights = args.like(2, "weights", in.theta);
  const Array indices = args.typed(6, "indices", napi_int32_array);
  const Array slopes = args.sized(7, "slopes", napi_float64_array, indices.length);
  args.requireApart(weights, {&in.state.memory, &in.theta, &in.out, &in.lower, &in.upper});
  return Napi::Boolean::New(info.Env(), in.theta.isFloat64() ? runSampled<double>(args, in, indices, slopes, weights)
                                                             : runSampled<float>(args, in, indices, slopes, weights));
}

// (rule, theta) → the length of its state
Napi::Value stateLength(const Napi::CallbackInfo& info) {
  const Arguments args(info);
  const Rule rule = ruleAt(args, 0);
  const Array theta = args.vector(1, "theta");
  const StateLayout layout(rule, theta.length, theta.entryBytes());
  return Napi::Number::New(info.Env(), double(layout.length()));
}

// (rule, theta, state) → the byte offsets of the moments and of the copies; it also starts the state's settings
Napi::Value placeMoments(const Napi::CallbackInfo& info) {
  const Arguments args(info);
  const Rule rule = ruleAt(args, 0);
  const Array theta = args.vector(1, "theta");
  const StateLayout layout(rule, theta.length, theta.entryBytes());
  const Array state = args.sized(2, "state", napi_float64_array, layout.length());
  preferHugePages(state.data, state.bytes());
  const size_t start = layout.start(state.data, theta.data);
  Settings settings{};
  settings.rule = double(rule);
  settings.momentsStart = double(start);
  settings.thetaLength = double(theta.length);
  settings.isFloat64 = theta.isFloat64();
  settings.thetaBound = unknownBound;
  std::memcpy(state.data, &settings, sizeof settings);
  Napi::Array moments = Napi::Array::New(info.Env()), copies = Napi::Array::New(info.Env());
  for (size_t k = 0; k < layout.vectors; k++) {
    Napi::Array& offsets = k < layout.moments ? moments : copies;
    offsets.Set(offsets.Length(), double(layout.offset(start, k)));
  }
  Napi::Object places = Napi::Object::New(info.Env());
  places.Set("moments", moments);
  places.Set("copies", copies);
  return places;
}

// (rule, theta) → the largest gradient that passes the check
Napi::Value bindGradientLimit(const Napi::CallbackInfo& info) {
  const Arguments args(info);
  const Rule rule = ruleAt(args, 0);
  return Napi::Number::New(
      info.Env(), args.vector(1, "theta").isFloat64() ? gradientLimit<double>(rule) : gradientLimit<float>(rule));
}

}  // namespace

void exportSteps(Napi::Env env, Napi::Object exports) {
  Napi::Object settings = Napi::Object::New(env), rules = Napi::Object::New(env);
#define MADAM_FIELD(name) settings.Set(#name, double(offsetof(Settings, name) / sizeof(double)));
  MADAM_SETTINGS(MADAM_FIELD)
#undef MADAM_FIELD
  rules.Set("madam", int(Rule::madam));
  rules.Set("adam", int(Rule::adam));
  rules.Set("amsgrad", int(Rule::amsgrad));
  rules.Set("descent", int(Rule::descent));
  exports.Set("settings", settings);
  exports.Set("rules", rules);
  exports.Set("stateLength", Napi::Function::New<stateLength>(env));
  exports.Set("placeMoments", Napi::Function::New<placeMoments>(env));
  exports.Set("gradientLimit", Napi::Function::New<bindGradientLimit>(env));
  exports.Set("denseStep", Napi::Function::New<bindDense>(env));
  exports.Set("shortStep", Napi::Function::New<bindShort>(env));
  exports.Set("leastSquaresStep", Napi::Function::New<bindLeastSquares>(env));
  exports.Set("sampledStep", Napi::Function::New<bindSampled>(env));
}

}  // namespace madam
