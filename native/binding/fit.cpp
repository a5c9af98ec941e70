// A fit runs on a thread of its own, so that it holds up none of libuv's, and reads only memory of its own, since
// JavaScript may detach or shrink an array at any time.
#include "fit/fit.h"

#include <limits>
#include <stdexcept>
#include <thread>
#include <utility>

#include "binding/arguments.h"
#include "binding/exports.h"

namespace madam {
namespace {

using fit::Input;

constexpr size_t mostRows = std::numeric_limits<uint32_t>::max();

template <class Entry>
Napi::Value arrayOf(Napi::Env env, const std::vector<Entry>& entries) {
  Napi::Float64Array array = Napi::Float64Array::New(env, entries.size());
  std::transform(entries.begin(), entries.end(), array.Data(), [](Entry entry) { return double(entry); });
  return array;
}

Napi::Value toObject(Napi::Env env, const fit::Model& model) {
  Napi::Object object = Napi::Object::New(env);
  object.Set("coefficients", arrayOf(env, model.coefficients));
  object.Set("intercept", model.intercept);
  object.Set("converged", model.converged);
  object.Set("r2", model.r2);
  object.Set("l1", model.l1);
  if (model.errors) {
    Napi::Object errors = Napi::Object::New(env);
    errors.Set("stderr", arrayOf(env, model.errors->coefficients));
    errors.Set("interceptStderr", model.errors->intercept);
    errors.Set("dof", double(model.errors->freedom));
    errors.Set("undetermined", arrayOf(env, model.errors->undetermined));
    object.Set("errors", errors);
  }
  if (model.path) {
    Napi::Object path = Napi::Object::New(env);
    path.Set("penalties", arrayOf(env, model.path->penalties));
    path.Set("errors", arrayOf(env, model.path->errors));
    object.Set("path", path);
  }
  return object;
}

class Job : public std::enable_shared_from_this<Job> {
 public:
  explicit Job(Input input) : input_(std::make_unique<Input>(std::move(input))) {}

  // (values): the next entries of A, and after those, of b, the weights and the labels
  Napi::Value append(const Napi::CallbackInfo& info) {
    const Arguments args(info);
    const Array values = args.vector(0, "values");
    if (!input_) args.outOfRange("the fit", "neither started nor cancelled");
    fit::Columns& to = unfilled();
    if (values.length > to.missing()) args.outOfRange("values", "no more than are missing");
    const size_t taken = values.isFloat64() ? to.append(values.as<double>(), values.length)
                                            : to.append(values.as<float>(), values.length);
    return Napi::Number::New(info.Env(), double(taken));
  }

  // (folds, penalties)
  Napi::Value crossValidate(const Napi::CallbackInfo& info) {
    const Arguments args(info);
    if (!input_) args.outOfRange("the fit", "neither started nor cancelled");
    const size_t folds = args.integer(0, "folds", 2, mostRows);
    const Array given = args.typed(1, "penalties", napi_float64_array);
    fit::Numbers penalties(given.as<double>(), given.as<double>() + given.length);
    if (!std::all_of(penalties.begin(), penalties.end(), [](double l1) { return l1 > 0 && std::isfinite(l1); })) {
      args.outOfRange("penalties", "finite and above 0");
    }
    std::sort(penalties.rbegin(), penalties.rend());
    input_->validated = true;
    input_->folds = folds;
    input_->penalties = std::move(penalties);
    return info.Env().Undefined();
  }

  // (l1, l2, intercept, onEnd)
  Napi::Value start(const Napi::CallbackInfo& info) {
    const Arguments args(info);
    const fit::Options options{args.nonNegative(0, "l1"), args.nonNegative(1, "l2"), args.flag(2, "intercept")};
    if (!info[3].IsFunction()) args.wrongType("onEnd", "a function");
    if (!input_ || unfilled().missing() > 0) args.outOfRange("the fit", "full, and neither started nor cancelled");

    // Taken first: making the thread-safe function runs async hooks, which could call this job again.
    std::unique_ptr<Input> input = std::move(input_);
    auto keeper = std::make_unique<std::shared_ptr<Job>>(shared_from_this());
    napi_threadsafe_function onEnd;
    if (napi_create_threadsafe_function(info.Env(), info[3], nullptr, Napi::String::New(info.Env(), "madam.fit"), 0, 1,
                                        keeper.get(), finalize, nullptr, nullptr, &onEnd) != napi_ok) {
      throw Napi::Error::New(info.Env());
    }
    static_cast<void>(keeper.release());
    // Held until the thread is joined, or the addon could be unloaded under kernel threads that this fit started.
    holdThreads();
    try {
      thread_ = std::thread(&Job::run, this, std::move(input), options, onEnd);
    } catch (const std::exception& error) {
      napi_release_threadsafe_function(onEnd, napi_tsfn_release);
      throw Napi::Error::New(info.Env(), std::string("the fit could not start a thread: ") + error.what());
    }
    return info.Env().Undefined();
  }

  Napi::Value cancel(const Napi::CallbackInfo& info) {
    control_.cancelled = true;
    input_.reset();
    return info.Env().Undefined();
  }

  Napi::Value iterations(const Napi::CallbackInfo& info) {
    return Napi::Number::New(info.Env(), double(control_.iterations.load()));
  }

  // Undefined if the fit has not ended, was cancelled or ran out of memory.
  Napi::Value result(const Napi::CallbackInfo& info) {
    if (!ended_) return info.Env().Undefined();
    if (!refusal_.empty()) throw Napi::RangeError::New(info.Env(), refusal_);
    const std::optional<fit::Model> model = std::exchange(model_, std::nullopt);
    return model ? toObject(info.Env(), *model) : info.Env().Undefined();
  }

 private:
  // The first part of the input that is not full, or else b.
  fit::Columns& unfilled() {
    if (input_->A.missing() > 0) return input_->A;
    for (std::optional<fit::Columns>* extra : {&input_->weights, &input_->labels}) {
      if (input_->b.missing() == 0 && *extra && (*extra)->missing() > 0) return **extra;
    }
    return input_->b;
  }

  void run(std::unique_ptr<Input> input, fit::Options options, napi_threadsafe_function onEnd) {
    try {
      model_ = fit::solve(std::move(*input), options, control_);
    } catch (const fit::Cancelled&) {
      // No result is wanted.
    } catch (const std::domain_error& error) {
      refusal_ = error.what();
    } catch (const std::exception&) {
      // Only allocation throws these; JavaScript reports the missing result as that.
    }
    ended_ = true;
    if (napi_call_threadsafe_function(onEnd, nullptr, napi_tsfn_nonblocking) != napi_closing) {
      napi_release_threadsafe_function(onEnd, napi_tsfn_release);
    }
  }

  // Runs after onEnd, or while the fit is still going if its JavaScript thread is being shut down.
  static void finalize(napi_env, void* data, void*) {
    const std::unique_ptr<std::shared_ptr<Job>> keeper(static_cast<std::shared_ptr<Job>*>(data));
    Job& job = **keeper;
    job.control_.cancelled = true;
    if (job.thread_.joinable()) job.thread_.join();
    releaseThreads();
  }

  std::unique_ptr<Input> input_;
  fit::Control control_;
  std::optional<fit::Model> model_;
  std::string refusal_;
  std::atomic<bool> ended_{false};
  std::thread thread_;
};

// (rows, cols, weighted, labelled). Undefined if there is no memory for them.
Napi::Value createFit(const Napi::CallbackInfo& info) {
  const Arguments args(info);
  const size_t rows = args.integer(0, "rows", 1, mostRows), cols = args.integer(1, "cols", 1, mostRows);
  const bool weighted = args.flag(2, "weighted"), labelled = args.flag(3, "labelled");
  std::shared_ptr<Job> job;
  try {
    Input input(rows, cols);
    if (weighted) input.weights.emplace(rows, 1);
    if (labelled) input.labels.emplace(rows, 1);
    job = std::make_shared<Job>(std::move(input));
  } catch (const std::bad_alloc&) {
    return info.Env().Undefined();
  }
  Napi::Object methods = Napi::Object::New(info.Env());
  const auto bind = [&](const char* name, Napi::Value (Job::*method)(const Napi::CallbackInfo&)) {
    methods.Set(name, Napi::Function::New(info.Env(), [job, method](const Napi::CallbackInfo& call) {
                  return ((*job).*method)(call);
                }));
  };
  bind("append", &Job::append);
  bind("crossValidate", &Job::crossValidate);
  bind("start", &Job::start);
  bind("cancel", &Job::cancel);
  bind("iterations", &Job::iterations);
  bind("result", &Job::result);
  return methods;
}

}  // namespace

void exportFit(Napi::Env env, Napi::Object exports) { exports.Set("createFit", Napi::Function::New<createFit>(env)); }

}  // namespace madam
