#include "binding/exports.h"
#include "compute/threads.h"

#ifdef _WIN32
#include <windows.h>
#endif

// Node unloads an addon with the last worker that uses it, before that thread runs our thread-local destructors.
// Other systems keep a library until those have run; Windows must be told to.
static void stayLoaded() {
#ifdef _WIN32
  HMODULE self;
  GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_PIN | GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS,
                     reinterpret_cast<LPCWSTR>(&stayLoaded), &self);
#endif
}

// Runs once in each JavaScript thread that loads the addon.
static Napi::Object initialize(Napi::Env env, Napi::Object exports) {
  stayLoaded();
  madam::holdThreads();
  napi_add_env_cleanup_hook(
      env, [](void*) { madam::releaseThreads(); }, static_cast<napi_env>(env));
  madam::exportMachine(env, exports);
  madam::exportSteps(env, exports);
  madam::exportLeastSquares(env, exports);
  madam::exportFit(env, exports);
  madam::exportCurve(env, exports);
  madam::exportOde(env, exports);
  madam::exportBatch(env, exports);
  madam::exportDense(env, exports);
  madam::exportProcess(env, exports);
  madam::exportTable(env, exports);
  return exports;
}

NODE_API_MODULE(madam, initialize)
