// lib/kernels/curve-types.ts describes these objects.
#include <limits>

#include "binding/background.h"
#include "binding/exports.h"
#include "binding/program.h"
#include "compute/pages.h"
#include "curve/descent.h"

namespace madam {
namespace {

using curve::Numbers;

constexpr size_t mostRows = std::numeric_limits<uint32_t>::max(), mostColumns = 4096;

Numbers numbersAt(const Arguments& args, size_t at, const char* name, size_t length) {
  const double* const first = args.sized(at, name, napi_float64_array, length).as<double>();
  return Numbers(first, first + length);
}

// (rows, cols)
curve::Data dataFor(const Arguments& args) {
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

  static const curve::Data& dataAt(const Napi::CallbackInfo& info, size_t at) {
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
    const curve::Program program = programAt(args, 0, data_.cols());
    const Numbers x = numbersAt(args, 1, "x", program.parameters);
    const size_t begin = args.integer(2, "begin", 0, data_.rows() - 1);
    const Array out = args.typed(3, "out", napi_float64_array);
    const size_t count = out.length / program.outputs;
    if (begin % curve::pieceRows != 0 || !data_.readableFrom(begin)) args.outOfRange("begin", "where a piece is kept");
    if (count > data_.rows() - begin) args.outOfRange("out", "no longer than the data");
    preferHugePages(out.data, out.bytes());
    curve::evaluate(program, x.data(), data_, begin, count, out.as<double>());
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

  curve::Data data_;
};

// Descents of one problem from several starts.
struct Batch {
  explicit Batch(curve::Problem given) : problem(std::move(given)) {}

  void advance(size_t evaluations) {
    const auto run = [&](size_t i) {
      for (size_t k = 0; k < evaluations && descents[i].status == curve::Status::running; k++) {
        descents[i].advance(control);
      }
    };
    try {
      // Threads share out the starts or the rows, and never both.
      if (problem.data.rows() <= curve::pieceRows) return control.each(descents.size(), run);
      for (size_t i = 0; i < descents.size(); i++) run(i);
    } catch (const fit::Cancelled&) {
      // The descents hold their best points.
    } catch (const std::exception&) {
      exhausted = true;
    }
  }

  const curve::Problem problem;
  std::vector<curve::Descent> descents;
  fit::Control control;
  std::atomic<bool> busy{false};
  bool exhausted = false;
};

// (full, partial, linear, lower, upper, settings, starts, columns)
std::shared_ptr<Batch> batchFor(const Napi::CallbackInfo& info) {
  const Arguments args(info);
  const curve::Data& data = Columns::dataAt(info, 7);
  if (!data.readableFrom(0)) args.outOfRange("the data", "full, and not released");
  curve::Program full = programAt(args, 0, data.cols()), partial = programAt(args, 1, data.cols());
  const size_t size = full.parameters;
  if (size == 0 || full.outputs != size + 1 || partial.parameters != size) args.outOfRange("the programs", "a pair");
  std::vector<size_t> linear;
  for (double j : numbersAt(args, 2, "linear", partial.outputs - 1)) {
    linear.push_back(args.whole(j, "linear", 0, size - 1));
  }
  curve::Box box{numbersAt(args, 3, "lower", size), numbersAt(args, 4, "upper", size)};
  for (size_t j = 0; j < size; j++) {
    if (!(box.lower[j] <= box.upper[j])) args.outOfRange("lower", "at most upper");
  }
  const Numbers settings = numbersAt(args, 5, "settings", 4);
  const auto projection = curve::Projection(args.whole(settings[0], "projection", 0, 2));
  const Array starts = args.typed(6, "starts", napi_float64_array);
  if (starts.length == 0 || starts.length % size != 0) args.outOfRange("starts", "one whole point or more");

  auto batch =
      std::make_shared<Batch>(curve::Problem{data, std::move(full), std::move(partial), std::move(linear),
                                             std::move(box), projection, settings[1], settings[2], settings[3]});
  for (size_t at = 0; at < starts.length; at += size)
    batch->descents.emplace_back(batch->problem, starts.as<double>() + at);
  return batch;
}

class Descents : public Napi::ObjectWrap<Descents> {
 public:
  explicit Descents(const Napi::CallbackInfo& info) : ObjectWrap(info), batch_(batchFor(info)) {}

  // (evaluations, onEnd?)
  Napi::Value advance(const Napi::CallbackInfo& info) {
    const Arguments args(info);
    const size_t evaluations = args.integer(0, "evaluations", 1, mostRows);
    const std::shared_ptr<Batch> batch = idle(args);
    if (info[1].IsUndefined()) {
      batch->advance(evaluations);
      return info.Env().Undefined();
    }
    if (!info[1].IsFunction()) args.wrongType("onEnd", "a function");
    batch->busy = true;
    const auto ended = std::make_shared<std::atomic<bool>>(false);
    const auto work = [batch, evaluations, ended] {
      batch->advance(evaluations);
      *ended = true;
      batch->busy = false;
    };
    // The batch may be on its next leg by the time that this one's thread is joined.
    const auto cancel = [weak = std::weak_ptr<Batch>(batch), ended] {
      if (const auto alive = weak.lock(); alive && !*ended) alive->control.cancelled = true;
    };
    runInBackground(info[1].As<Napi::Function>(), "madam.curveFit", work, cancel);
    return info.Env().Undefined();
  }

  // (out, factor?)
  Napi::Value read(const Napi::CallbackInfo& info) {
    const Arguments args(info);
    const std::shared_ptr<Batch> batch = idle(args);
    if (batch->exhausted) args.outOfRange("the fit", "small enough for the memory that is left");
    const size_t size = batch->problem.full.parameters;
    double* out = args.sized(0, "out", napi_float64_array, batch->descents.size() * (4 + size)).as<double>();
    for (const curve::Descent& descent : batch->descents) {
      *out++ = double(descent.status);
      *out++ = double(descent.evaluations);
      *out++ = double(descent.iterations);
      *out++ = descent.squares();
      out = std::copy(descent.best().x.begin(), descent.best().x.end(), out);
    }
    if (!info[1].IsUndefined()) {
      const Numbers& R = batch->descents[0].best().R;
      std::copy(R.begin(), R.end(), args.sized(1, "factor", napi_float64_array, (size + 1) * (size + 1)).as<double>());
    }
    return info.Env().Undefined();
  }

  Napi::Value cancel(const Napi::CallbackInfo& info) {
    if (batch_) batch_->control.cancelled = true;
    return info.Env().Undefined();
  }

  Napi::Value close(const Napi::CallbackInfo& info) {
    cancel(info);
    batch_.reset();
    return info.Env().Undefined();
  }

  static Napi::Function define(Napi::Env env) {
    return DefineClass(env, "Descents",
                       {InstanceMethod<&Descents::advance>("advance"), InstanceMethod<&Descents::read>("read"),
                        InstanceMethod<&Descents::cancel>("cancel"), InstanceMethod<&Descents::close>("close")});
  }

 private:
  std::shared_ptr<Batch> idle(const Arguments& args) const {
    if (!batch_ || batch_->busy) args.outOfRange("the descents", "neither running nor closed");
    return batch_;
  }

  std::shared_ptr<Batch> batch_;
};

}  // namespace

void exportCurve(Napi::Env env, Napi::Object exports) {
  Napi::Object operations = Napi::Object::New(env);
#define MADAM_EXPORT(name) operations.Set(#name, double(Operation::name));
  MADAM_OPERATIONS(MADAM_EXPORT)
#undef MADAM_EXPORT
  exports.Set("operations", operations);
  exports.Set("Columns", Columns::define(env));
  exports.Set("Descents", Descents::define(env));
}

}  // namespace madam
