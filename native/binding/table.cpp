#include "binding/exports.h"

namespace madam {

void exportTable(Napi::Env, Napi::Object) {}

}  // namespace madam
