// lib/kernels/dense-types.ts describes this object.
#include <algorithm>
#include <iterator>
#include <limits>
#include <optional>

#include "binding/arguments.h"
#include "binding/background.h"
#include "binding/exports.h"
#include "dense/factorizations.h"

namespace madam {
namespace {

using dense::Matrix;

// Their product, in bytes, fits a size_t.
constexpr size_t mostRows = std::numeric_limits<uint32_t>::max(), mostColumns = size_t(1) << 20;

constexpr Matrix (*operations[])(Matrix, const fit::Control&) = {dense::triangularFactor, dense::triangularInverse,
                                                                 dense::singularVectors, dense::innerProducts};

class Job : public std::enable_shared_from_this<Job> {
 public:
  // Rows of zeros change no result, and make a wide matrix square.
  Job(size_t rows, size_t cols) : rows_(rows), input_(std::make_shared<Matrix>(std::max(rows, cols), cols)) {}

  // (column)
  Napi::Value append(const Napi::CallbackInfo& info) {
    const Arguments args(info);
    const Array column = args.sized(0, "column", napi_float64_array, rows_);
    if (!input_ || filled_ == input_->cols()) args.outOfRange("the matrix", "neither full, started nor cancelled");
    std::copy_n(column.as<double>(), rows_, (*input_)[filled_++]);
    return info.Env().Undefined();
  }

  // (operation, onEnd)
  Napi::Value start(const Napi::CallbackInfo& info) {
    const Arguments args(info);
    const auto operation = operations[args.integer(0, "operation", 0, std::size(operations) - 1)];
    if (!info[1].IsFunction()) args.wrongType("onEnd", "a function");
    if (!input_ || filled_ < input_->cols()) args.outOfRange("the matrix", "full, and neither started nor cancelled");

    // Taken first: starting the thread runs async hooks, which could call this job again.
    const std::shared_ptr<Matrix> input = std::move(input_);
    const std::shared_ptr<Job> job = shared_from_this();
    const auto work = [job, input, operation] {
      try {
        job->result_ = operation(std::move(*input), job->control_);
      } catch (const fit::Cancelled&) {
        // No result is wanted.
      } catch (const std::bad_alloc&) {
        // `read` reports it.
      }
      job->ended_ = true;
    };
    runInBackground(info[1].As<Napi::Function>(), "madam.algebra", work, [job] { job->control_.cancelled = true; });
    return info.Env().Undefined();
  }

  // (index, out)
  Napi::Value read(const Napi::CallbackInfo& info) {
    const Arguments args(info);
    if (!ended_ || !result_) args.outOfRange("the matrix", "finished, and small enough for the memory that is left");
    const size_t col = args.integer(0, "index", 0, result_->cols() - 1), length = result_->rows();
    std::copy_n((*result_)[col], length, args.sized(1, "out", napi_float64_array, length).as<double>());
    return info.Env().Undefined();
  }

  Napi::Value cancel(const Napi::CallbackInfo& info) {
    control_.cancelled = true;
    input_.reset();
    if (ended_) result_.reset();
    return info.Env().Undefined();
  }

 private:
  size_t rows_, filled_ = 0;
  std::shared_ptr<Matrix> input_;
  fit::Control control_;
  std::optional<Matrix> result_;
  std::atomic<bool> ended_{false};
};

// (rows, cols)
Napi::Value createMatrix(const Napi::CallbackInfo& info) {
  const Arguments args(info);
  const size_t rows = args.integer(0, "rows", 1, mostRows), cols = args.integer(1, "cols", 1, mostColumns);
  try {
    return objectFor<Job>(
        info.Env(), std::make_shared<Job>(rows, cols),
        {{"append", &Job::append}, {"start", &Job::start}, {"read", &Job::read}, {"cancel", &Job::cancel}});
  } catch (const std::bad_alloc&) {
    args.outOfRange("the matrix", "small enough for the memory that is left");
  }
}

}  // namespace

void exportDense(Napi::Env env, Napi::Object exports) {
  exports.Set("createMatrix", Napi::Function::New<createMatrix>(env));
}

}  // namespace madam
