// lib/kernels/curve-types.ts describes these objects.
#include <limits>

#include "binding/background.h"
#include "binding/exports.h"
#include "binding/program.h"
#include "compute/pages.h"
#include "formula/model.h"
#include "nls/solver.h"

namespace madam {
namespace {

using formula::Numbers;

constexpr size_t mostRows = std::numeric_limits<uint32_t>::max(), mostColumns = 4096;

Numbers numbersAt(const Arguments& args, size_t at, const char* name, size_t length) {
  const double* const first = args.sized(at, name, napi_float64_array, length).as<double>();
  return Numbers(first, first + length);
}

// (rows, cols)
formula::Data dataFor(const Arguments& args) {
  const size_t rows = args.integer(0, "rows", 1, mostRows), cols = args.integer(1, "cols", 0, mostColumns);
  try {
    return {rows, cols};
  } catch (const std::bad_alloc&) {
    args.outOfRange("the data", "small enough for the memory that is left");
  }
}

class Columns : public Napi::ObjectWrap<Columns> {
 public:
  explicit Columns(const Napi::CallbackInfo& info) : ObjectWrap(info), data_(dataFor(Arguments(info))) {
    info.This().As<Napi::Object>().TypeTag(&tag);
  }

  static const formula::Data& dataAt(const Napi::CallbackInfo& info, size_t at) {
    const Napi::Object object = info[at].As<Napi::Object>();
    if (!info[at].IsObject() || !object.CheckTypeTag(&tag)) Arguments(info).wrongType("columns", "the addon's own");
    return Unwrap(object)->data_;
  }

  // (column, values)
  Napi::Value append(const Napi::CallbackInfo& info) {
    const Arguments args(info);
    if (data_.cols() == 0) args.outOfRange("column", "one of the data's");
    const size_t col = args.integer(0, "column", 0, data_.cols() - 1);
    const Array values = args.typed(1, "values", napi_float64_array);
    if (values.length == 0 || values.length > data_.missing(col)) {
      args.outOfRange("values", "at least one, and no more than are missing");
    }
    return Napi::Boolean::New(info.Env(), data_.append(col, values.as<double>(), values.length));
  }

  // (program, x, begin, out)
  Napi::Value evaluate(const Napi::CallbackInfo& info) {
    const Arguments args(info);
    const formula::Program program = programAt(args, 0, data_.cols());
    const Numbers x = numbersAt(args, 1, "x", program.parameters);
    const size_t begin = args.integer(2, "begin", 0, data_.rows() - 1);
    const Array out = args.typed(3, "out", napi_float64_array);
    const size_t count = out.length / program.outputs;
    if (begin % blockRows != 0 || !data_.readableFrom(begin)) args.outOfRange("begin", "where a block is kept");
    if (count > data_.rows() - begin) args.outOfRange("out", "no longer than the data");
    preferHugePages(out.data, out.bytes());
    formula::evaluate(program, x.data(), data_, begin, count, out.as<double>());
    return info.Env().Undefined();
  }

  // (row)
  Napi::Value release(const Napi::CallbackInfo& info) {
    data_.release(Arguments(info).integer(0, "row", 0, data_.rows()));
    return info.Env().Undefined();
  }

  static Napi::Function define(Napi::Env env) {
    return DefineClass(env, "Columns",
                       {InstanceMethod<&Columns::append>("append"), InstanceMethod<&Columns::evaluate>("evaluate"),
                        InstanceMethod<&Columns::release>("release")});
  }

 private:
  static constexpr napi_type_tag tag{0x6d6164616d2d6f70, 0x742e436f6c756d6e};

  formula::Data data_;
};

// (columns, full, partial, linear)
std::unique_ptr<nls::Model> modelFor(const Arguments& args, const formula::Data& data) {
  formula::Program full = programAt(args, 1, data.cols()), partial = programAt(args, 2, data.cols());
  const size_t size = full.parameters;
  if (size == 0 || full.outputs != size + 1 || partial.parameters != size) args.outOfRange("the programs", "a pair");
  std::vector<size_t> linear;
  for (double j : numbersAt(args, 3, "linear", partial.outputs - 1)) {
    linear.push_back(args.whole(j, "linear", 0, size - 1));
  }
  return std::make_unique<formula::Model>(data, std::move(full), std::move(partial), std::move(linear));
}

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
