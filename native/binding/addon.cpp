#include "binding/exports.h"
#include "compute/threads.h"

// Runs once in each JavaScript thread that loads the addon.
static Napi::Object initialize(Napi::Env env, Napi::Object exports) {
  madam::holdThreads();
  napi_add_env_cleanup_hook(
      env, [](void*) { madam::releaseThreads(); }, static_cast<napi_env>(env));
  madam::exportMachine(env, exports);
  madam::exportSteps(env, exports);
  madam::exportLeastSquares(env, exports);
  madam::exportFit(env, exports);
  madam::exportCurve(env, exports);
  madam::exportTable(env, exports);
  return exports;
}

NODE_API_MODULE(madam, initialize)
