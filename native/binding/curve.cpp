// lib/kernels/curve-types.ts describes these objects.
#include "binding/exports.h"
#include "binding/solver.h"
#include "grouped/model.h"
#include "nls/solver.h"

namespace madam {
namespace {

// (..., jobs, weights)
std::vector<nls::Job> jobsFor(const Arguments& args, size_t rows, size_t size) {
  const Array packed = args.typed(5, "jobs", napi_float64_array),
              weights = args.typed(6, "weights", napi_float64_array);
  const size_t header = 4, width = header + 3 * size;
  if (packed.length == 0 || packed.length % width != 0) args.outOfRange("jobs", "one whole job or more");
  std::vector<nls::Job> jobs(packed.length / width);
  const double* next = packed.as<double>();
  const auto take = [&](size_t count) {
    next += count;
    return Numbers(next - count, next);
  };
  for (nls::Job& job : jobs) {
    job.rows.begin = args.whole(*next++, "a job's first row", 0, rows - 1);
    job.rows.count = args.whole(*next++, "a job's number of rows", 1, rows - job.rows.begin);
    job.rows.magnitude = *next++;
    if (const double place = *next++; place != -1) {
      if (weights.length < job.rows.count) args.outOfRange("weights", "one for each of a job's rows");
      const double* const first =
          weights.as<double>() + args.whole(place, "a job's first weight", 0, weights.length - job.rows.count);
      job.rows.weights.assign(first, first + job.rows.count);
    }
    job.start = take(size);
    job.box.lower = take(size);
    job.box.upper = take(size);
    checkBox(args, job.box);
  }
  return jobs;
}

struct ManyJobs {
  using Solver = nls::Solver;

  // (columns, full, partial, linear, settings, jobs, weights)
  static std::unique_ptr<Solver> make(const Arguments& args, const formula::Data& data) {
    auto model = modelFor(args, data);
    const size_t size = model->size();
    return std::make_unique<Solver>(std::move(model), settingsFor(args), jobsFor(args, data.rows(), size));
  }

  // (out, factors?)
  static void read(const Napi::CallbackInfo& info, const Solver& solver) {
    const Arguments args(info);
    const auto& fits = solver.fits();
    const size_t size = fits[0].best().size(), entries = (size + 1) * (size + 1);
    double* out = args.sized(0, "out", napi_float64_array, fits.size() * (stateHeader + size)).as<double>();
    for (const nls::LevenbergMarquardt& fit : fits) out = writeState(fit, fit.best().x, out);
    if (info[1].IsUndefined()) return;
    double* const factors = args.sized(1, "factors", napi_float64_array, fits.size() * entries).as<double>();
    for (size_t i = 0; i < fits.size(); i++) {
      std::copy(fits[i].best().R.begin(), fits[i].best().R.end(), factors + i * entries);
    }
  }
};

// (..., own)
std::vector<size_t> ownFor(const Arguments& args, size_t size) {
  std::vector<size_t> own;
  for (double j : numbersAt(args, 6, "own")) {
    own.push_back(args.whole(j, "own", own.empty() ? 0 : own.back() + 1, size - 1));
  }
  if (own.empty()) args.outOfRange("own", "one parameter or more");
  return own;
}

// (..., counts, magnitude). Each level is taken to have its rows' share of the magnitude.
std::vector<nls::Rows> levelRowsFor(const Arguments& args, size_t rows) {
  const double magnitude = args.nonNegative(8, "magnitude");
  std::vector<nls::Rows> levels;
  size_t begin = 0;
  for (double given : numbersAt(args, 7, "counts")) {
    const size_t count = args.whole(given, "a level's number of rows", 1, rows - begin);
    levels.push_back({begin, count, {}, magnitude * std::sqrt(double(count) / double(rows))});
    begin += count;
  }
  if (begin != rows) args.outOfRange("counts", "those of all the rows");
  return levels;
}

struct GroupedJob {
  using Solver = grouped::Solver;

  // (columns, full, partial, linear, settings, evaluations, own, counts, magnitude, start, lower, upper)
  static std::unique_ptr<Solver> make(const Arguments& args, const formula::Data& data) {
    auto model = modelFor(args, data);
    std::vector<nls::Rows> rows = levelRowsFor(args, data.rows());
    grouped::Layout layout(model->size(), ownFor(args, model->size()), rows.size());
    Numbers start = numbersAt(args, 9, "start", layout.values());
    nls::Box box{numbersAt(args, 10, "lower", start.size()), numbersAt(args, 11, "upper", start.size())};
    checkBox(args, box);
    nls::Settings settings = settingsFor(args);
    // The target is for the cost of all the levels together.
    const double target = std::exchange(settings.target, -1);
    grouped::Levels levels{std::move(layout), std::move(rows), std::move(box), settings,
                           args.integer(5, "evaluations", 1, mostRows)};
    return std::make_unique<Solver>(std::move(model), std::move(levels), std::move(start), target);
  }

  // (out, factor, squares, ends, taken)
  static void read(const Napi::CallbackInfo& info, const Solver& solver) {
    const Arguments args(info);
    const auto room = [&](size_t at, const char* name, size_t length) {
      return args.sized(at, name, napi_float64_array, length).as<double>();
    };
    const grouped::Evaluation& kept = solver.model().kept();
    const Numbers& R = solver.fit().best().R;
    const size_t width = solver.model().size() + 1;
    writeState(solver.fit(), kept.values, room(0, "out", stateHeader + kept.values.size()));
    std::copy(R.begin(), R.end(), room(1, "factor", width * width));
    std::copy(kept.squares.begin(), kept.squares.end(), room(2, "squares", kept.squares.size()));
    double* ends = room(3, "ends", 3 * kept.ends.size());
    for (const grouped::LevelEnd& end : kept.ends) {
      for (double entry : {double(end.status), end.cost, double(end.rank)}) *ends++ = entry;
    }
    std::copy(kept.taken.begin(), kept.taken.end(), room(4, "taken", kept.taken.size()));
  }
};

}  // namespace

void exportCurve(Napi::Env env, Napi::Object exports) {
  Napi::Object operations = Napi::Object::New(env);
#define MADAM_EXPORT(name) operations.Set(#name, double(Operation::name));
  MADAM_OPERATIONS(MADAM_EXPORT)
#undef MADAM_EXPORT
  exports.Set("operations", operations);
  exports.Set("Columns", Columns::define(env));
  exports.Set("Solver", SolverObject<ManyJobs>::define(env, "Solver"));
  exports.Set("GroupedSolver", SolverObject<GroupedJob>::define(env, "GroupedSolver"));
}

}  // namespace madam
