// A fit reads only memory of its own, since JavaScript may detach or shrink an array at any time.
#include "fit/fit.h"

#include <limits>
#include <stdexcept>
#include <utility>

#include "binding/arguments.h"
#include "binding/background.h"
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

Napi::Value toObject(Napi::Env env, const fit::Leverage& leverage) {
  Napi::Array relations = Napi::Array::New(env);
  for (const fit::Leverage::Relation& relation : leverage.relations) {
    Napi::Object entry = Napi::Object::New(env);
    entry.Set("column", double(relation.column));
    entry.Set("tolerance", relation.tolerance);
    entry.Set("weights", arrayOf(env, relation.weights));
    relations.Set(relations.Length(), entry);
  }
  Napi::Object object = Napi::Object::New(env);
  object.Set("base", leverage.base);
  object.Set("shift", arrayOf(env, leverage.shift));
  object.Set("scale", arrayOf(env, leverage.scale));
  object.Set("mean", arrayOf(env, leverage.mean));
  object.Set("members", arrayOf(env, leverage.members));
  object.Set("factor", arrayOf(env, leverage.L));
  object.Set("relations", relations);
  return object;
}

Napi::Value toObject(Napi::Env env, const fit::Model& model) {
  Napi::Object object = Napi::Object::New(env);
  object.Set("coefficients", arrayOf(env, model.coefficients));
  object.Set("intercept", model.intercept);
  object.Set("converged", model.converged);
  object.Set("r2", model.r2);
  object.Set("rmse", model.rmse);
  object.Set("l1", model.l1);
  if (model.errors) {
    Napi::Object errors = Napi::Object::New(env);
    errors.Set("stderr", arrayOf(env, model.errors->coefficients));
    errors.Set("interceptStderr", model.errors->intercept);
    errors.Set("dof", double(model.errors->freedom));
    errors.Set("undetermined", arrayOf(env, model.errors->undetermined));
    errors.Set("deviation", model.errors->deviation);
    if (model.errors->largestWeight > 0) errors.Set("largestWeight", model.errors->largestWeight);
    if (model.errors->leverage) errors.Set("leverage", toObject(env, *model.errors->leverage));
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

    // Taken first: starting the thread runs async hooks, which could call this job again.
    const std::shared_ptr<Input> input = std::move(input_);
    const std::shared_ptr<Job> job = shared_from_this();
    runInBackground(
        info[3].As<Napi::Function>(), "madam.fit", [job, input, options] { job->run(std::move(*input), options); },
        [job] { job->control_.cancelled = true; });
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

  void run(Input input, fit::Options options) {
    try {
      model_ = fit::solve(std::move(input), options, control_);
    } catch (const fit::Cancelled&) {
      // No result is wanted.
    } catch (const std::domain_error& error) {
      refusal_ = error.what();
    } catch (const std::exception&) {
      // Only allocation throws these; JavaScript reports the missing result as that.
    }
    ended_ = true;
  }

  std::unique_ptr<Input> input_;
  fit::Control control_;
  std::optional<fit::Model> model_;
  std::string refusal_;
  std::atomic<bool> ended_{false};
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
  return objectFor<Job>(info.Env(), job,
                        {{"append", &Job::append},
                         {"crossValidate", &Job::crossValidate},
                         {"start", &Job::start},
                         {"cancel", &Job::cancel},
                         {"iterations", &Job::iterations},
                         {"result", &Job::result}});
}

}  // namespace

void exportFit(Napi::Env env, Napi::Object exports) { exports.Set("createFit", Napi::Function::New<createFit>(env)); }

}  // namespace madam
