// A fit runs on a thread of its own, so that it holds up none of libuv's, and reads only memory of its own, since
// JavaScript may detach or shrink an array at any time.
#include "fit/fit.h"

#include <limits>
#include <thread>

#include "binding/arguments.h"
#include "binding/exports.h"

namespace madam {
namespace {

struct Input {
  fit::Columns A, b;

  Input(size_t rows, size_t cols) : A(rows, cols), b(rows, 1) {}
};

class Job : public std::enable_shared_from_this<Job> {
 public:
  Job(size_t rows, size_t cols) : input_(std::make_unique<Input>(rows, cols)) {}

  // (values): the next entries of A, and after those, of b
  Napi::Value append(const Napi::CallbackInfo& info) {
    const Arguments args(info);
    const Array values = args.vector(0, "values");
    if (!input_) args.outOfRange("the fit", "neither started nor cancelled");
    fit::Columns& to = input_->A.missing() > 0 ? input_->A : input_->b;
    if (values.length > to.missing()) args.outOfRange("values", "no more than are missing");
    const size_t taken = values.isFloat64() ? to.append(values.as<double>(), values.length)
                                            : to.append(values.as<float>(), values.length);
    return Napi::Number::New(info.Env(), double(taken));
  }

  // (l1, l2, intercept, onEnd)
  Napi::Value start(const Napi::CallbackInfo& info) {
    const Arguments args(info);
    const fit::Options options{args.nonNegative(0, "l1"), args.nonNegative(1, "l2"), args.flag(2, "intercept")};
    if (!info[3].IsFunction()) args.wrongType("onEnd", "a function");
    if (!input_ || input_->b.missing() > 0) args.outOfRange("the fit", "full, and neither started nor cancelled");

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

  // (coefficients): fills them in. Undefined if the fit has not ended, was cancelled or ran out of memory.
  Napi::Value result(const Napi::CallbackInfo& info) {
    if (!solved_) return info.Env().Undefined();
    const Array out = Arguments(info).sized(0, "coefficients", napi_float64_array, model_.coefficients.size());
    std::copy(model_.coefficients.begin(), model_.coefficients.end(), out.as<double>());
    model_.coefficients = fit::Numbers();
    Napi::Object rest = Napi::Object::New(info.Env());
    rest.Set("intercept", model_.intercept);
    rest.Set("converged", model_.converged);
    return rest;
  }

 private:
  void run(std::unique_ptr<Input> input, fit::Options options, napi_threadsafe_function onEnd) {
    try {
      model_ = fit::solve(input->A, input->b, options, control_);
      solved_ = true;
    } catch (const fit::Cancelled&) {
      // No result is wanted.
    } catch (const std::exception&) {
      // Only allocation throws these; JavaScript reports the missing result as that.
    }
    input.reset();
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
  fit::Model model_;
  std::atomic<bool> solved_{false};
  std::thread thread_;
};

// (rows, cols). Undefined if there is no memory for them.
Napi::Value createFit(const Napi::CallbackInfo& info) {
  const Arguments args(info);
  constexpr size_t most = std::numeric_limits<uint32_t>::max();
  const size_t rows = args.integer(0, "rows", 1, most), cols = args.integer(1, "cols", 1, most);
  std::shared_ptr<Job> job;
  try {
    job = std::make_shared<Job>(rows, cols);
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
  bind("start", &Job::start);
  bind("cancel", &Job::cancel);
  bind("iterations", &Job::iterations);
  bind("result", &Job::result);
  return methods;
}

}  // namespace

void exportFit(Napi::Env env, Napi::Object exports) { exports.Set("createFit", Napi::Function::New<createFit>(env)); }

}  // namespace madam
