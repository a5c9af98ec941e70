#include "ode/rodas.h"

namespace madam::ode {
namespace {

// Stage i solves (I/(γh) − J)·kᵢ = f(t + αᵢh, y + Σ aᵢⱼkⱼ) + Σ cᵢⱼkⱼ/h + dᵢh·∂f/∂t.
constexpr size_t stages = 8;
constexpr double gamma = 0.21193756319429014;

constexpr double alpha[stages] = {
    0, 0.6358126895828704, 0.4095798393397535, 0.9769306725060716, 0.4288403609558664, 1, 1, 1,
};

constexpr double d[stages] = {gamma, -0.42387512638858027, -0.3384627126235924, 1.8046452872882734, 2.325825639765069};

// One more row gives the step's end.
constexpr double a[stages + 1][stages] = {
    {},
    {3},
    {2.849394379747939, 0.45842242204463923},
    {-6.954028509809101, 2.489845061869568, -10.358996098473584},
    {2.8029986275628964, 0.5072464736228206, -0.3988312541770524, -0.04721187230404641},
    {-7.502846399306121, 2.561846144803919, -11.627539656261098, -0.18268767659942256, 0.030198172008377946},
    {-7.502846399306121, 2.561846144803919, -11.627539656261098, -0.18268767659942256, 0.030198172008377946, 1},
    {-7.502846399306121, 2.561846144803919, -11.627539656261098, -0.18268767659942256, 0.030198172008377946, 1, 1},
    {-7.502846399306121, 2.561846144803919, -11.627539656261098, -0.18268767659942256, 0.030198172008377946, 1, 1, 1},
};

constexpr double c[stages][stages - 1] = {
    {},
    {-14.155112264123755},
    {-17.97296035885952, -2.859693295451294},
    {147.12150275711716, -1.41221402718213, 71.68940251302358},
    {165.43517024871676, -0.4592823456491126, 42.90938336958603, -5.961986721573306},
    {24.854864614690072, -3.0009227002832186, 47.4931110020768, 5.5814197821558125, -0.6610691825249471},
    {30.91273214028599, -3.1208243349937974, 77.79954646070892, 34.28646028294783, -19.097331116725623,
     -28.087943162872662},
    {37.80277123390563, -3.2571969029072276, 112.26918849496327, 66.9347231244047, -40.06618937091002,
     -54.66780262877968, -9.48861652309627},
};

// The last stage is the error of the embedded method, of order 4. A stiff system forgets most of its errors, so a share
// of that gives about the accuracy that the explicit pair has at the same tolerance. RADAU5 makes a like allowance.
constexpr double errorWeights[stages] = {0, 0, 0, 0, 0, 0, 0, 0.2};

// How the dense output departs from a straight line.
constexpr double bends[3][stages] = {
    {25.948786856663858, -2.5579724845846235, 10.433815404888879, -2.3679251022685204, 0.524948541321073,
     1.1241088310450404, 0.4272876194431874, -0.17202221070155493},
    {-9.91568850695171, -0.9689944594115154, 3.0438037242978453, -24.495224566215796, 20.176138334709044,
     15.98066361424651, -6.789040303419874, -6.710236069923372},
    {11.419903575922262, 2.8879645146136994, 72.92137995996029, 80.12511834622643, -52.072871366152654,
     -59.78993625266729, -0.15582684282751913, 4.883087185713722},
};

}  // namespace

Rodas::Rodas(Equations& equations)
    : Stepper(equations, stages),
      jacobian_(equations.shape.states * equations.shape.states),
      byTime_(equations.shape.states),
      system_(equations.shape) {}

void Rodas::factor(double h) {
  const size_t n = byTime_.size();
  equations_.jacobian(jacobian_.data(), byTime_.data());
  for (double& entry : jacobian_) entry = -entry;
  for (size_t i = 0; i < n; i++) jacobian_[i * n + i] += 1 / (gamma * h);
  system_.factor(jacobian_);
}

void Rodas::attempt(const Step& step) {
  double* const right = step.error;
  for (size_t i = 0; i < stages; i++) {
    combine(step.next, step.y, 1, a[i], i);
    equations_.rates(step.t + alpha[i] * step.h, step.next, right);
    if (i == 0) factor(step.h);
    combine(right, right, 1 / step.h, c[i], i);
    for (size_t j = 0; j < byTime_.size(); j++) right[j] += d[i] * step.h * byTime_[j];
    system_.solveValues(right, k_[i]);
    if (equations_.shape.slopes == 0) continue;
    equations_.addSlopesOfChange(step.t, step.y, k_[i], d[i] * step.h, right);
    system_.solveSlopes(right, k_[i]);
  }
  combine(step.next, step.y, 1, a[stages], stages);
  combine(step.error, nullptr, 1, errorWeights, stages);
}

void Rodas::interpolate(const Step& step, double share, double* out) const {
  double weights[stages];
  for (size_t j = 0; j < stages; j++) {
    weights[j] = a[stages][j] + (1 - share) * (bends[0][j] + share * (bends[1][j] + share * bends[2][j]));
  }
  combine(out, step.y, share, weights, stages);
}

}  // namespace madam::ode
