// lib/kernels/process-types.ts describes this object.
#include <limits>

#include "binding/arguments.h"
#include "binding/background.h"
#include "binding/exports.h"
#include "gp/correlation.h"

namespace madam {
namespace {

// Every call blocks the event loop, for a time that grows with the cube of the sites.
constexpr size_t mostSites = 2048;

class Process {
 public:
  explicit Process(gp::Correlation correlation) : correlation_(std::move(correlation)) {}

  // (weights, nugget)
  Napi::Value factor(const Napi::CallbackInfo& info) {
    const Arguments args(info);
    const Array weights = args.sized(0, "weights", napi_float64_array, correlation_.dimension());
    const auto logDeterminant = correlation_.factor(weights.as<double>(), args.nonNegative(1, "nugget"));
    factored_ = logDeterminant.has_value();
    return Napi::Number::New(info.Env(), logDeterminant.value_or(std::numeric_limits<double>::quiet_NaN()));
  }

  // (values)
  Napi::Value solve(const Napi::CallbackInfo& info) {
    const Arguments args = afterFactor(info);
    correlation_.solve(perSite(args, 0, "values").as<double>());
    return info.Env().Undefined();
  }

  // (alpha, byWeight)
  Napi::Value differentiate(const Napi::CallbackInfo& info) {
    const Arguments args = afterFactor(info);
    const Array alpha = perSite(args, 0, "alpha");
    const Array byWeight = args.sized(1, "byWeight", napi_float64_array, correlation_.dimension());
    args.requireApart(byWeight, {&alpha});
    return Napi::Number::New(info.Env(), correlation_.differentiate(alpha.as<double>(), byWeight.as<double>()));
  }

  // (alpha, points, means, variances)
  Napi::Value predict(const Napi::CallbackInfo& info) {
    const Arguments args = afterFactor(info);
    const size_t dimension = correlation_.dimension();
    const Array alpha = perSite(args, 0, "alpha"), means = args.typed(2, "means", napi_float64_array);
    const Array points = args.sized(1, "points", napi_float64_array, means.length * dimension);
    const Array variances = args.like(3, "variances", means);
    args.requireApart(means, {&alpha, &points, &variances});
    args.requireApart(variances, {&alpha, &points});
    for (size_t k = 0; k < means.length; k++) {
      const auto [mean, variance] = correlation_.predict(alpha.as<double>(), points.as<double>() + k * dimension);
      means.as<double>()[k] = mean;
      variances.as<double>()[k] = variance;
    }
    return info.Env().Undefined();
  }

 private:
  Array perSite(const Arguments& args, size_t at, const char* name) const {
    return args.sized(at, name, napi_float64_array, correlation_.count());
  }

  Arguments afterFactor(const Napi::CallbackInfo& info) const {
    const Arguments args(info);
    if (!factored_) args.outOfRange("the correlations", "factored first");
    return args;
  }

  gp::Correlation correlation_;
  bool factored_ = false;
};

// (count, sites, isChoice)
Napi::Value createCorrelation(const Napi::CallbackInfo& info) {
  const Arguments args(info);
  const size_t count = args.integer(0, "count", 1, mostSites);
  const Array isChoice = args.typed(2, "isChoice", napi_int32_array);
  if (isChoice.length == 0) args.outOfRange("isChoice", "at least one entry long");
  const Array sites = args.sized(1, "sites", napi_float64_array, count * isChoice.length);
  try {
    gp::Correlation correlation(sites.as<double>(), count,
                                {isChoice.as<int32_t>(), isChoice.as<int32_t>() + isChoice.length});
    return objectFor<Process>(info.Env(), std::make_shared<Process>(std::move(correlation)),
                              {{"factor", &Process::factor},
                               {"solve", &Process::solve},
                               {"differentiate", &Process::differentiate},
                               {"predict", &Process::predict}});
  } catch (const std::bad_alloc&) {
    args.outOfRange("the sites", "few enough for the memory that is left");
  }
}

}  // namespace

void exportProcess(Napi::Env env, Napi::Object exports) {
  exports.Set("createCorrelation", Napi::Function::New<createCorrelation>(env));
}

}  // namespace madam
