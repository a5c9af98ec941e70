// Unpacks arguments. Nothing here runs JavaScript, so an array that has been checked cannot change before its use.
#pragma once

#include <napi.h>

#include <cmath>
#include <cstdint>
#include <initializer_list>
#include <string>
#include <string_view>

namespace madam {

// A typed array's memory. A detached one is empty.
struct Array {
  const char* name = "";
  napi_typedarray_type type = napi_uint8_array;
  void* data = nullptr;
  size_t length = 0;

  template <class T>
  T* as() const {
    return static_cast<T*>(data);
  }
  bool isFloat64() const { return type == napi_float64_array; }
  size_t entryBytes() const { return isFloat64() ? 8 : 4; }
  size_t bytes() const { return length * entryBytes(); }
  bool overlaps(const Array& other) const {
    const auto mine = reinterpret_cast<uintptr_t>(data), theirs = reinterpret_cast<uintptr_t>(other.data);
    return mine < theirs + other.bytes() && theirs < mine + bytes();
  }
};

class Arguments {
 public:
  explicit Arguments(const Napi::CallbackInfo& info) : info_(info) {}

  [[noreturn]] void wrongType(std::string_view name, std::string_view wanted) const {
    throw Napi::TypeError::New(info_.Env(), mustBe(name, wanted));
  }

  [[noreturn]] void outOfRange(std::string_view name, std::string_view wanted) const {
    throw Napi::RangeError::New(info_.Env(), mustBe(name, wanted));
  }

  // An array of any length.
  Array typed(size_t at, const char* name, napi_typedarray_type type) const {
    const Array array = unpack(at, name);
    if (array.type != type) {
      wrongType(name, type == napi_float64_array   ? "a Float64Array"
                      : type == napi_float32_array ? "a Float32Array"
                                                   : "an Int32Array");
    }
    return array;
  }

  Array sized(size_t at, const char* name, napi_typedarray_type type, size_t length) const {
    const Array array = typed(at, name, type);
    if (array.length != length) wrongLength(array, length);
    return array;
  }

  // An array in either precision that is not empty.
  Array vector(size_t at, const char* name) const {
    const Array array = unpack(at, name);
    if (!array.isFloat64() && array.type != napi_float32_array) wrongType(name, "a Float64Array or a Float32Array");
    if (array.length == 0) outOfRange(name, "at least one number long, got an empty or detached array");
    return array;
  }

  // A whole ArrayBuffer, as doubles. It unpacks in a third of a typed array's time.
  Array buffer(size_t at, const char* name) const {
    void* data = nullptr;
    size_t bytes = 0;
    if (napi_get_arraybuffer_info(info_.Env(), info_[at], &data, &bytes) != napi_ok) wrongType(name, "an ArrayBuffer");
    return {name, napi_float64_array, data, data ? bytes / sizeof(double) : 0};
  }

  Array like(size_t at, const char* name, const Array& model) const {
    return sized(at, name, model.type, model.length);
  }

  // Empty if the argument is left out.
  Array optionalLike(size_t at, const char* name, const Array& model) const {
    return at >= info_.Length() || info_[at].IsUndefined() ? Array{} : like(at, name, model);
  }

  size_t integer(size_t at, const char* name, size_t least, size_t most) const {
    if (!info_[at].IsNumber()) wrongType(name, "a number");
    return whole(info_[at].As<Napi::Number>().DoubleValue(), name, least, most);
  }

  double nonNegative(size_t at, const char* name) const {
    if (!info_[at].IsNumber()) wrongType(name, "a number");
    const double value = info_[at].As<Napi::Number>().DoubleValue();
    if (!(value >= 0 && std::isfinite(value))) outOfRange(name, "a finite number, 0 or more");
    return value;
  }

  bool flag(size_t at, const char* name) const {
    if (!info_[at].IsBoolean()) wrongType(name, "true or false");
    return info_[at].As<Napi::Boolean>().Value();
  }

  size_t whole(double value, const char* name, size_t least, size_t most) const {
    // By way of a signed integer, which converts in one instruction.
    if (!(value >= double(least) && value <= double(most) && value == double(int64_t(value))))
      notWhole(name, least, most);
    return size_t(int64_t(value));
  }

  void requireApart(const Array& written, std::initializer_list<const Array*> others) const {
    for (const Array* other : others) {
      if (written.overlaps(*other)) notApart(written, *other);
    }
  }

 private:
  // Messages are built apart from the checks, which are then small enough to inline.
  static std::string mustBe(std::string_view name, std::string_view wanted) {
    return std::string(name).append(" must be ").append(wanted);
  }

  [[noreturn]] void wrongLength(const Array& array, size_t length) const {
    outOfRange(std::string("the length of ") + array.name,
               std::to_string(length) + ", got " + std::to_string(array.length));
  }

  [[noreturn]] void notWhole(const char* name, size_t least, size_t most) const {
    outOfRange(name, "an integer from " + std::to_string(least) + " to " + std::to_string(most));
  }

  [[noreturn]] void notApart(const Array& written, const Array& other) const {
    outOfRange(written.name, std::string("apart from ") + other.name + ", got overlapping memory");
  }

  // One N-API call, where Napi::TypedArray makes several: at ten parameters these are most of a step's time.
  Array unpack(size_t at, const char* name) const {
    Array array{name};
    const napi_status status =
        napi_get_typedarray_info(info_.Env(), info_[at], &array.type, &array.length, &array.data, nullptr, nullptr);
    if (status != napi_ok) return {name};
    if (array.length == 0 || !array.data) return {name, array.type};
    return array;
  }

  const Napi::CallbackInfo& info_;
};

}  // namespace madam
