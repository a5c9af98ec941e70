// Each of these adds one group of functions to the addon. lib/kernels/ has their types.
#pragma once

#include <napi.h>

namespace madam {

void exportMachine(Napi::Env env, Napi::Object exports);
void exportSteps(Napi::Env env, Napi::Object exports);
void exportLeastSquares(Napi::Env env, Napi::Object exports);
void exportFit(Napi::Env env, Napi::Object exports);
void exportCurve(Napi::Env env, Napi::Object exports);
void exportOde(Napi::Env env, Napi::Object exports);
void exportBatch(Napi::Env env, Napi::Object exports);
void exportDense(Napi::Env env, Napi::Object exports);
void exportProcess(Napi::Env env, Napi::Object exports);
void exportTable(Napi::Env env, Napi::Object exports);

}  // namespace madam
