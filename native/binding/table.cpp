#include <limits>

#include "binding/arguments.h"
#include "binding/exports.h"
#include "table/rows.h"

namespace madam {
namespace {

// (text, delimiter, mark, width, values, spans)
Napi::Value scanRows(const Napi::CallbackInfo& info) {
  const Arguments args(info);
  constexpr size_t most = std::numeric_limits<int32_t>::max();
  if (!info[0].IsTypedArray() || info[0].As<Napi::TypedArray>().TypedArrayType() != napi_uint8_array) {
    args.wrongType("text", "a Uint8Array");
  }
  const Array text = args.typed(0, "text", napi_uint8_array);
  if (text.length > most) args.outOfRange("text", "shorter than 2 GiB");
  const table::Format format{char(args.integer(1, "delimiter", 0, 127)), char(args.integer(2, "mark", 0, 127)),
                             args.integer(3, "width", 1, most)};
  const Array values = args.typed(4, "values", napi_float64_array);
  const Array spans = args.sized(5, "spans", napi_int32_array, 2 * values.length);
  const size_t rows =
      table::scanRows(text.as<char>(), text.length, format, {values.as<double>(), spans.as<int32_t>(), values.length});
  return Napi::Number::New(info.Env(), double(rows));
}

}  // namespace

void exportTable(Napi::Env env, Napi::Object exports) { exports.Set("scanRows", Napi::Function::New<scanRows>(env)); }

}  // namespace madam
