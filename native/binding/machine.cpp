#include "binding/arguments.h"
#include "binding/exports.h"
#include "compute/pages.h"
#include "compute/threads.h"
#include "simd/dispatch.h"

namespace madam {
namespace {

Napi::Value getSimd(const Napi::CallbackInfo& info) { return Napi::String::New(info.Env(), currentLevel().name); }

void setSimd(const Napi::CallbackInfo& info) {
  if (!info[0].IsString() || !selectLevel(info[0].As<Napi::String>().Utf8Value())) {
    Arguments(info).outOfRange("level", "an instruction set that this machine has");
  }
}

Napi::Value getThreads(const Napi::CallbackInfo& info) { return Napi::Number::New(info.Env(), double(threadLimit())); }

void setThreads(const Napi::CallbackInfo& info) {
  setThreadLimit(Arguments(info).integer(0, "threads", 1, maxThreads));
}

void bindHugePages(const Napi::CallbackInfo& info) {
  const Array vector = Arguments(info).vector(0, "vector");
  preferHugePages(vector.data, vector.bytes());
}

}  // namespace

void exportMachine(Napi::Env env, Napi::Object exports) {
  Napi::Array levels = Napi::Array::New(env);
  for (const Level& level : supportedLevels()) levels.Set(levels.Length(), level.name);
  exports.Set("levels", levels);
  exports.Set("maxThreads", double(maxThreads));
  exports.Set("preferHugePages", Napi::Function::New<bindHugePages>(env));
  exports.Set("getSimd", Napi::Function::New<getSimd>(env));
  exports.Set("setSimd", Napi::Function::New<setSimd>(env));
  exports.Set("getThreads", Napi::Function::New<getThreads>(env));
  exports.Set("setThreads", Napi::Function::New<setThreads>(env));
}

}  // namespace madam
