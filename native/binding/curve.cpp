// lib/kernels/curve-types.ts describes these objects.
#include "binding/background.h"
#include "binding/columns.h"
#include "binding/exports.h"
#include "nls/solver.h"

namespace madam {
namespace {

// (..., settings)
nls::Settings settingsFor(const Arguments& args) {
  const Numbers settings = numbersAt(args, 4, "settings", 3);
  return {nls::Projection(args.whole(settings[0], "projection", 0, 2)), settings[1], settings[2]};
}

// (..., jobs, weights)
std::vector<nls::Job> jobsFor(const Arguments& args, size_t rows, size_t size) {
  const Array packed = args.typed(5, "jobs", napi_float64_array),
              weights = args.typed(6, "weights", napi_float64_array);
  const size_t header = 4, width = header + 3 * size;
  if (packed.length == 0 || packed.length % width != 0) args.outOfRange("jobs", "one whole job or more");
  std::vector<nls::Job> jobs(packed.length / width);
  const double* next = packed.as<double>();
  const auto take = [&](size_t count) {
    next += count;
    return Numbers(next - count, next);
  };
  for (nls::Job& job : jobs) {
    job.rows.begin = args.whole(*next++, "a job's first row", 0, rows - 1);
    job.rows.count = args.whole(*next++, "a job's number of rows", 1, rows - job.rows.begin);
    job.rows.magnitude = *next++;
    if (const double place = *next++; place != -1) {
      if (weights.length < job.rows.count) args.outOfRange("weights", "one for each of a job's rows");
      const double* const first =
          weights.as<double>() + args.whole(place, "a job's first weight", 0, weights.length - job.rows.count);
      job.rows.weights.assign(first, first + job.rows.count);
    }
    job.start = take(size);
    job.box.lower = take(size);
    job.box.upper = take(size);
    for (size_t j = 0; j < size; j++) {
      if (!(job.box.lower[j] <= job.box.upper[j])) args.outOfRange("lower", "at most upper");
    }
  }
  return jobs;
}

// A solver, with what the thread that advances it shares with this one.
struct SharedSolver {
  SharedSolver(std::unique_ptr<const nls::Model> model, const nls::Settings& settings, std::vector<nls::Job> jobs)
      : solver(std::move(model), settings, std::move(jobs)) {}

  void advance(size_t evaluations) {
    try {
      solver.advance(evaluations, control);
    } catch (const fit::Cancelled&) {
      // The jobs hold their best points.
    } catch (const std::exception&) {
      exhausted = true;
    }
  }

  nls::Solver solver;
  fit::Control control;
  std::atomic<bool> busy{false};
  bool exhausted = false;
};

class Solver : public Napi::ObjectWrap<Solver> {
 public:
  // (columns, full, partial, linear, settings, jobs, weights)
  explicit Solver(const Napi::CallbackInfo& info) : ObjectWrap(info) {
    const Arguments args(info);
    const formula::Data& data = Columns::dataAt(info, 0);
    if (!data.readableFrom(0)) args.outOfRange("the data", "full, and not released");
    auto model = modelFor(args, data);
    size_ = model->size();
    shared_ = std::make_shared<SharedSolver>(std::move(model), settingsFor(args), jobsFor(args, data.rows(), size_));
  }

  // (evaluations, onEnd?)
  Napi::Value advance(const Napi::CallbackInfo& info) {
    const Arguments args(info);
    const size_t evaluations = args.integer(0, "evaluations", 1, mostRows);
    const std::shared_ptr<SharedSolver> shared = idle(args);
    if (info[1].IsUndefined()) {
      shared->advance(evaluations);
      return info.Env().Undefined();
    }
    if (!info[1].IsFunction()) args.wrongType("onEnd", "a function");
    shared->busy = true;
    const auto ended = std::make_shared<std::atomic<bool>>(false);
    const auto work = [shared, evaluations, ended] {
      shared->advance(evaluations);
      *ended = true;
      shared->busy = false;
    };
    // The solver may be advancing again by the time that this call's thread is joined.
    const auto cancel = [weak = std::weak_ptr<SharedSolver>(shared), ended] {
      if (const auto alive = weak.lock(); alive && !*ended) alive->control.cancelled = true;
    };
    runInBackground(info[1].As<Napi::Function>(), "madam.curveFit", work, cancel);
    return info.Env().Undefined();
  }

  // (out, factors?)
  Napi::Value read(const Napi::CallbackInfo& info) {
    const Arguments args(info);
    const std::shared_ptr<SharedSolver> shared = idle(args);
    if (shared->exhausted) args.outOfRange("the fit", "small enough for the memory that is left");
    const auto& fits = shared->solver.fits();
    double* out = args.sized(0, "out", napi_float64_array, fits.size() * (5 + size_)).as<double>();
    for (const nls::LevenbergMarquardt& fit : fits) {
      *out++ = double(fit.status);
      *out++ = double(fit.evaluations);
      *out++ = double(fit.iterations);
      *out++ = fit.best().cost;
      *out++ = fit.best().costError;
      out = std::copy(fit.best().x.begin(), fit.best().x.end(), out);
    }
    if (info[1].IsUndefined()) return info.Env().Undefined();
    const size_t entries = (size_ + 1) * (size_ + 1);
    double* const factors = args.sized(1, "factors", napi_float64_array, fits.size() * entries).as<double>();
    for (size_t i = 0; i < fits.size(); i++) {
      std::copy(fits[i].best().R.begin(), fits[i].best().R.end(), factors + i * entries);
    }
    return info.Env().Undefined();
  }

  Napi::Value cancel(const Napi::CallbackInfo& info) {
    if (shared_) shared_->control.cancelled = true;
    return info.Env().Undefined();
  }

  Napi::Value close(const Napi::CallbackInfo& info) {
    cancel(info);
    shared_.reset();
    return info.Env().Undefined();
  }

  static Napi::Function define(Napi::Env env) {
    return DefineClass(env, "Solver",
                       {InstanceMethod<&Solver::advance>("advance"), InstanceMethod<&Solver::read>("read"),
                        InstanceMethod<&Solver::cancel>("cancel"), InstanceMethod<&Solver::close>("close")});
  }

 private:
  std::shared_ptr<SharedSolver> idle(const Arguments& args) const {
    if (!shared_ || shared_->busy) args.outOfRange("the solver", "neither running nor closed");
    return shared_;
  }

  std::shared_ptr<SharedSolver> shared_;
  // The number of parameters.
  size_t size_ = 0;
};

}  // namespace

void exportCurve(Napi::Env env, Napi::Object exports) {
  Napi::Object operations = Napi::Object::New(env);
#define MADAM_EXPORT(name) operations.Set(#name, double(Operation::name));
  MADAM_OPERATIONS(MADAM_EXPORT)
#undef MADAM_EXPORT
  exports.Set("operations", operations);
  exports.Set("Columns", Columns::define(env));
  exports.Set("Solver", Solver::define(env));
}

}  // namespace madam
