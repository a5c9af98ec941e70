// lib/kernels/batch-types.ts describes these objects.
#include "batch/lanes.h"
#include "batch/tasks.h"
#include "binding/exports.h"
#include "binding/solver.h"

namespace madam {
namespace {

// Work that owns all that it reads, and is done once.
class Task {
 public:
  using Work = std::function<Numbers(const fit::Control&)>;

  static Napi::Value of(Napi::Env env, Work work) {
    const auto task = std::make_shared<Task>();
    task->state_->work = std::move(work);
    return objectFor(env, task, {{"run", &Task::run}, {"cancel", &Task::cancel}, {"take", &Task::take}});
  }

 private:
  struct State {
    Work work;
    Numbers results;
    fit::Control control;
    std::atomic<bool> done{false};
  };

  // (onEnd?)
  Napi::Value run(const Napi::CallbackInfo& info) {
    const Arguments args(info);
    if (!info[0].IsUndefined() && !info[0].IsFunction()) args.wrongType("onEnd", "a function");
    if (std::exchange(started_, true)) args.outOfRange("the task", "run only once");
    const auto work = [state = state_] {
      try {
        state->results = std::exchange(state->work, nullptr)(state->control);
        state->done = true;
      } catch (const fit::Cancelled&) {
        // Nobody takes its results.
      } catch (const std::exception&) {
        // take() reports the lack of memory.
      }
    };
    if (info[0].IsUndefined()) {
      work();
    } else {
      const auto cancel = [state = state_] { state->control.cancelled = true; };
      runInBackground(info[0].As<Napi::Function>(), "madam.curveFitEach", work, cancel);
    }
    return info.Env().Undefined();
  }

  Napi::Value cancel(const Napi::CallbackInfo& info) {
    state_->control.cancelled = true;
    return info.Env().Undefined();
  }

  // (out)
  Napi::Value take(const Napi::CallbackInfo& info) {
    const Arguments args(info);
    if (!state_->done) args.outOfRange("the fits", "finished, and small enough for the memory that is left");
    const Array out = args.sized(0, "out", napi_float64_array, state_->results.size());
    const Numbers results = std::exchange(state_->results, {});
    std::copy(results.begin(), results.end(), out.as<double>());
    return info.Env().Undefined();
  }

  const std::shared_ptr<State> state_ = std::make_shared<State>();
  bool started_ = false;
};

// (own, shared, places, edges)
batch::Groups groupsFor(const Napi::CallbackInfo& info) {
  const Arguments args(info);
  batch::Groups groups{Columns::dataAt(info, 0), Columns::dataAt(info, 1), {}, {}};
  const formula::Data &own = groups.own, &shared = groups.shared;
  if (!own.readableFrom(0) || !shared.readableFrom(0)) args.outOfRange("the data", "full, and not released");
  const size_t cols = own.cols() + shared.cols();
  for (double place : numbersAt(args, 2, "places", cols))
    groups.places.push_back(args.whole(place, "places", 0, cols - 1));
  const Numbers edges = numbersAt(args, 3, "edges");
  if (edges.size() < 2) args.outOfRange("edges", "those of one group or more");
  groups.edges.reserve(edges.size());
  for (double edge : edges) {
    const size_t begin = groups.edges.empty() ? 0 : groups.edges.back();
    const size_t most = shared.cols() > 0 ? std::min(own.rows(), begin + shared.rows()) : own.rows();
    groups.edges.push_back(uint32_t(args.whole(edge, "edges", begin, most)));
  }
  return groups;
}

// Each method but `close` takes (jobs, pointSize, program, ...) and gives a task.
class Batch : public Napi::ObjectWrap<Batch> {
 public:
  explicit Batch(const Napi::CallbackInfo& info)
      : ObjectWrap(info), groups_(std::make_shared<const batch::Groups>(groupsFor(info))) {}

  Napi::Value close(const Napi::CallbackInfo& info) {
    groups_.reset();
    return info.Env().Undefined();
  }

  // (..., partial, linear, settings, lower, upper)
  Napi::Value descend(const Napi::CallbackInfo& info) {
    const Arguments args(info);
    auto [jobs, full] = jobsFor(args);
    batch::Descent descent{std::move(full), programAt(args, 3, groups_->places.size()), {}, {}, 0, {}};
    const size_t size = descent.size();
    if (size == 0 || size > descent.full.parameters || descent.partial.parameters != size) {
      args.outOfRange("the programs", "a pair");
    }
    for (double j : numbersAt(args, 4, "linear", descent.partial.outputs - 1)) {
      descent.linear.push_back(args.whole(j, "linear", 0, size - 1));
    }
    const Numbers settings = numbersAt(args, 5, "settings", 4);
    descent.settings = {nls::Projection(args.whole(settings[0], "projection", 0, 2)), settings[1], settings[2]};
    descent.evaluations = args.whole(settings[3], "evaluations", 1, mostRows);
    descent.box = {numbersAt(args, 6, "lower", size), numbersAt(args, 7, "upper", size)};
    checkBox(args, descent.box);
    return taskFor(info, batch::descend, std::move(jobs), std::move(descent));
  }

  // (..., candidates, kept)
  Napi::Value screen(const Napi::CallbackInfo& info) {
    const Arguments args(info);
    auto [jobs, program] = jobsFor(args);
    Numbers candidates = numbersAt(args, 3, "candidates");
    if (program.parameters == 0 || candidates.empty() || candidates.size() % program.parameters != 0) {
      args.outOfRange("candidates", "one whole point or more");
    }
    const size_t kept = args.integer(4, "kept", 1, candidates.size() / program.parameters);
    return taskFor(info, batch::screen, std::move(jobs), std::move(program), std::move(candidates), kept);
  }

  Napi::Value factors(const Napi::CallbackInfo& info) {
    auto [jobs, program] = jobsFor(Arguments(info));
    return taskFor(info, batch::factors, std::move(jobs), std::move(program));
  }

  // (..., skipped)
  Napi::Value medians(const Napi::CallbackInfo& info) {
    const Arguments args(info);
    auto [jobs, program] = jobsFor(args);
    return taskFor(info, batch::medians, std::move(jobs), std::move(program), args.integer(3, "skipped", 0, mostRows));
  }

  static Napi::Function define(Napi::Env env) {
    return DefineClass(env, "Batch",
                       {InstanceMethod<&Batch::close>("close"), InstanceMethod<&Batch::descend>("descend"),
                        InstanceMethod<&Batch::screen>("screen"), InstanceMethod<&Batch::factors>("factors"),
                        InstanceMethod<&Batch::medians>("medians")});
  }

 private:
  std::pair<batch::Jobs, formula::Program> jobsFor(const Arguments& args) const {
    if (!groups_) args.outOfRange("the batch", "open");
    formula::Program program = programAt(args, 2, groups_->places.size());
    batch::Jobs jobs{numbersAt(args, 0, "jobs"), args.integer(1, "pointSize", program.parameters, mostOutputs)};
    if (jobs.count() == 0 || jobs.records.size() % jobs.width() != 0) {
      args.outOfRange("jobs", "one whole job or more");
    }
    for (size_t job = 0; job < jobs.count(); job++) {
      const size_t group = args.whole(jobs[job][jobs.groupAt], "a job's group", 0, groups_->count() - 1);
      jobs.longest = std::max(jobs.longest, groups_->rowsOf(group));
    }
    if (jobs.longest > batch::mostLaneRows) args.outOfRange("a job's group", "short enough for a lane");
    return {std::move(jobs), std::move(program)};
  }

  template <class Function, class... Inputs>
  Napi::Value taskFor(const Napi::CallbackInfo& info, Function* function, Inputs... inputs) const {
    auto work = std::bind(function, std::cref(*groups_), std::move(inputs)..., std::placeholders::_1);
    return Task::of(info.Env(), [groups = groups_, work = std::move(work)](const fit::Control& control) mutable {
      return work(control);
    });
  }

  std::shared_ptr<const batch::Groups> groups_;
};

}  // namespace

void exportBatch(Napi::Env env, Napi::Object exports) { exports.Set("Batch", Batch::define(env)); }

}  // namespace madam
