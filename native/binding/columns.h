// The addon's copy of some columns, and a formula's model over them. lib/kernels/curve-types.ts describes both.
#pragma once

#include <limits>

#include "binding/system.h"
#include "compute/pages.h"
#include "formula/model.h"
#include "ode/model.h"

namespace madam {

using formula::Numbers;

constexpr size_t mostRows = std::numeric_limits<uint32_t>::max(), mostColumns = 4096;

inline Numbers numbersAt(const Arguments& args, size_t at, const char* name, size_t length) {
  const double* const first = args.sized(at, name, napi_float64_array, length).as<double>();
  return Numbers(first, first + length);
}

inline Numbers numbersAt(const Arguments& args, size_t at, const char* name) {
  return numbersAt(args, at, name, args.typed(at, name, napi_float64_array).length);
}

// (rows, cols)
inline formula::Data dataFor(const Arguments& args) {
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
    if (readsStates(args, 0)) {
      const ode::Program program = systemProgramAt(args, 0, data_.cols());
      evaluateBy(ode::evaluate, program, program.outputs, args);
    } else {
      const formula::Program program = programAt(args, 0, data_.cols());
      evaluateBy(formula::evaluate, program, program, args);
    }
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
  // `last` is the part of the program that gives its outputs.
  template <class Pass, class Program>
  void evaluateBy(Pass pass, const Program& program, const formula::Program& last, const Arguments& args) const {
    const Numbers x = numbersAt(args, 1, "x", last.parameters);
    const size_t begin = args.integer(2, "begin", 0, data_.rows() - 1);
    const Array out = args.typed(3, "out", napi_float64_array);
    const size_t count = out.length / last.outputs;
    if (begin % blockRows != 0 || !data_.readableFrom(begin)) args.outOfRange("begin", "where a block is kept");
    if (count > data_.rows() - begin) args.outOfRange("out", "no longer than the data");
    preferHugePages(out.data, out.bytes());
    pass(program, x.data(), data_, begin, count, out.as<double>());
  }

  static constexpr napi_type_tag tag{0x6d6164616d2d6f70, 0x742e436f6c756d6e};

  formula::Data data_;
};

// (columns, full, partial, linear)
inline std::unique_ptr<nls::Model> modelFor(const Arguments& args, const formula::Data& data) {
  if (readsStates(args, 1)) {
    ode::Program program = systemProgramAt(args, 1, data.cols());
    const size_t size = program.outputs.parameters;
    if (size == 0 || program.outputs.outputs != size + 1) args.outOfRange("the program", "that of a fit");
    return std::make_unique<ode::Model>(data, std::move(program));
  }
  formula::Program full = programAt(args, 1, data.cols()), partial = programAt(args, 2, data.cols());
  const size_t size = full.parameters;
  if (size == 0 || full.outputs != size + 1 || partial.parameters != size) args.outOfRange("the programs", "a pair");
  std::vector<size_t> linear;
  for (double j : numbersAt(args, 3, "linear", partial.outputs - 1)) {
    linear.push_back(args.whole(j, "linear", 0, size - 1));
  }
  return std::make_unique<formula::Model>(data, std::move(full), std::move(partial), std::move(linear));
}

}  // namespace madam
