// Long work runs on a thread of its own, so that it holds up none of libuv's.
#pragma once

#include <napi.h>

#include <functional>
#include <memory>
#include <string>
#include <thread>

#include "compute/threads.h"

namespace madam {

// Calls `work` on a new thread, and then `onEnd` on this one. `work` must not throw. If this JavaScript thread is shut
// down first, `cancel` is called and `work` is waited for. Async hooks may run before this returns.
inline void runInBackground(Napi::Function onEnd, const char* name, std::function<void()> work,
                            std::function<void()> cancel) {
  struct Background {
    std::function<void()> cancel;
    std::thread thread;
  };
  const auto finalize = [](napi_env, void* data, void*) {
    const std::unique_ptr<Background> background(static_cast<Background*>(data));
    background->cancel();
    if (background->thread.joinable()) background->thread.join();
    releaseThreads();
  };

  const Napi::Env env = onEnd.Env();
  auto owner = std::make_unique<Background>(Background{std::move(cancel), {}});
  napi_threadsafe_function notify;
  if (napi_create_threadsafe_function(env, onEnd, nullptr, Napi::String::New(env, name), 0, 1, owner.get(), finalize,
                                      nullptr, nullptr, &notify) != napi_ok) {
    throw Napi::Error::New(env);
  }
  Background* const background = owner.release();
  // Held until the thread is joined, or the addon could be unloaded under kernel threads that the work started.
  holdThreads();
  try {
    background->thread = std::thread([work = std::move(work), notify] {
      work();
      if (napi_call_threadsafe_function(notify, nullptr, napi_tsfn_nonblocking) != napi_closing) {
        napi_release_threadsafe_function(notify, napi_tsfn_release);
      }
    });
  } catch (const std::exception& error) {
    napi_release_threadsafe_function(notify, napi_tsfn_release);
    throw Napi::Error::New(env, std::string("the fit could not start a thread: ") + error.what());
  }
}

// Makes a JavaScript object whose methods share the ownership of a native one.
template <class Native>
Napi::Object objectFor(
    Napi::Env env, std::shared_ptr<Native> native,
    std::initializer_list<std::pair<const char*, Napi::Value (Native::*)(const Napi::CallbackInfo&)>> methods) {
  Napi::Object object = Napi::Object::New(env);
  for (const auto& entry : methods) {
    const auto method = entry.second;
    object.Set(entry.first, Napi::Function::New(env, [native, method](const Napi::CallbackInfo& call) {
                 return ((*native).*method)(call);
               }));
  }
  return object;
}

}  // namespace madam
