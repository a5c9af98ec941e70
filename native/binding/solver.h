// A solver as an object that JavaScript can advance, on its own thread or another. See lib/kernels/curve-types.ts.
#pragma once

#include "binding/background.h"
#include "binding/columns.h"
#include "nls/levenberg_marquardt.h"

namespace madam {

// (columns, full, partial, linear, settings)
inline nls::Settings settingsFor(const Arguments& args) {
  const Numbers settings = numbersAt(args, 4, "settings", 4);
  return {nls::Projection(args.whole(settings[0], "projection", 0, 2)), settings[1], settings[2], settings[3]};
}

inline void checkBox(const Arguments& args, const nls::Box& box) {
  for (size_t j = 0; j < box.lower.size(); j++) {
    if (!(box.lower[j] <= box.upper[j])) args.outOfRange("lower", "at most upper");
  }
}

// The operations that a call may spend on the JavaScript thread: about twenty milliseconds.
constexpr int64_t shortWork = 400'000'000;

// The numbers that come before a fit's point.
constexpr size_t stateHeader = 5;

inline double* writeState(const nls::LevenbergMarquardt& fit, const Numbers& x, double* out) {
  *out++ = double(fit.status);
  *out++ = double(fit.evaluations);
  *out++ = double(fit.iterations);
  *out++ = fit.best().cost;
  *out++ = fit.best().costError;
  return std::copy(x.begin(), x.end(), out);
}

// `Kind` says how its `Solver` is made from the arguments, and how it is read.
template <class Kind>
class SolverObject : public Napi::ObjectWrap<SolverObject<Kind>> {
 public:
  explicit SolverObject(const Napi::CallbackInfo& info) : Napi::ObjectWrap<SolverObject>(info) {
    const Arguments args(info);
    const formula::Data& data = Columns::dataAt(info, 0);
    if (!data.readableFrom(0)) args.outOfRange("the data", "full, and not released");
    try {
      shared_ = std::make_shared<SharedSolver>(Kind::make(args, data));
    } catch (const std::bad_alloc&) {
      args.outOfRange("the fit", "small enough for the memory that is left");
    }
  }

  // (evaluations, onEnd?)
  Napi::Value advance(const Napi::CallbackInfo& info) {
    const Arguments args(info);
    const size_t evaluations = args.integer(0, "evaluations", 1, mostRows);
    const std::shared_ptr<SharedSolver> shared = idle(args);
    if (info[1].IsUndefined()) return Napi::Boolean::New(info.Env(), shared->advance(evaluations, shortWork));
    if (!info[1].IsFunction()) args.wrongType("onEnd", "a function");
    shared->busy = true;
    const auto ended = std::make_shared<std::atomic<bool>>(false);
    const auto work = [shared, evaluations, ended] {
      shared->advance(evaluations, fit::Control::unlimited);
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

  Napi::Value read(const Napi::CallbackInfo& info) {
    const Arguments args(info);
    const std::shared_ptr<SharedSolver> shared = idle(args);
    if (shared->exhausted) args.outOfRange("the fit", "small enough for the memory that is left");
    Kind::read(info, *shared->solver);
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

  static Napi::Function define(Napi::Env env, const char* name) {
    using Self = SolverObject;
    return Self::DefineClass(
        env, name,
        {Self::InstanceMethod("advance", &Self::advance), Self::InstanceMethod("read", &Self::read),
         Self::InstanceMethod("cancel", &Self::cancel), Self::InstanceMethod("close", &Self::close)});
  }

 private:
  // The solver, with what the thread that advances it shares with this one.
  struct SharedSolver {
    explicit SharedSolver(std::unique_ptr<typename Kind::Solver> made) : solver(std::move(made)) {}

    // False if the allowance ran out. The evaluations that were made then count towards the next call's.
    bool advance(size_t evaluations, int64_t allowance) {
      control.allowance = allowance;
      try {
        solver->advance(granted + evaluations, control);
        granted += evaluations;
      } catch (const fit::Cancelled&) {
        // The jobs hold their best points.
      } catch (const std::exception&) {
        exhausted = true;
      }
      return control.allowance >= 0;
    }

    const std::unique_ptr<typename Kind::Solver> solver;
    fit::Control control;
    std::atomic<bool> busy{false};
    size_t granted = 0;
    bool exhausted = false;
  };

  std::shared_ptr<SharedSolver> idle(const Arguments& args) const {
    if (!shared_ || shared_->busy) args.outOfRange("the solver", "neither running nor closed");
    return shared_;
  }

  std::shared_ptr<SharedSolver> shared_;
};

}  // namespace madam
