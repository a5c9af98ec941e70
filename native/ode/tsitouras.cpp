#include "ode/tsitouras.h"

namespace madam::ode {
namespace {

constexpr size_t stages = 7;

constexpr double c[stages] = {0, 0.161, 0.327, 0.9, 0.9800255409045097, 1, 1};

// The last row gives the step's end.
constexpr double a[stages][stages - 1] = {
    {},
    {0.161},
    {-0.008480655492356989, 0.335480655492357},
    {2.8971530571054935, -6.359448489975075, 4.3622954328695815},
    {5.325864828439257, -11.748883564062828, 7.4955393428898365, -0.09249506636175525},
    {5.86145544294642, -12.92096931784711, 8.159367898576159, -0.071584973281401, -0.028269050394068383},
    {0.09646076681806523, 0.01, 0.4798896504144996, 1.379008574103742, -3.290069515436081, 2.324710524099774},
};

constexpr double errorWeights[stages] = {
    -0.0017800110522257771,
    -0.0008164344596567469,
    0.007880878010261995,
    -0.1447110071732629,
    0.5823571654525552,
    -0.45808210592918697,
    1.0 / 66,
};

// The weight of each stage in the dense output, by the powers of the share from the first to the fourth.
constexpr double polynomials[stages][4] = {
    {1, -2.763706197274826, 2.9132554618219126, -1.0530884977290216},
    {0, 0.1317, -0.2234, 0.1017},
    {0, 3.9302962368947516, -5.941033872131505, 2.490627285651253},
    {0, -12.411077166933676, 30.33818863028232, -16.548102889244902},
    {0, 37.50931341651104, -88.1789048947664, 47.37952196281928},
    {0, -27.896526289197286, 65.09189467479366, -34.87065786149661},
    {0, 1.5, -4, 2.5},
};

}  // namespace

Tsitouras::Tsitouras(Equations& equations) : Stepper(equations, stages) {}

void Tsitouras::goOn() { std::copy_n(k_[stages - 1], k_.rows(), k_[0]); }

void Tsitouras::attempt(const Step& step) {
  for (size_t i = 1; i < stages; i++) {
    combine(step.next, step.y, step.h, a[i], i);
    equations_.rates(step.t + c[i] * step.h, step.next, k_[i]);
  }
  combine(step.error, nullptr, step.h, errorWeights, stages);
}

void Tsitouras::interpolate(const Step& step, double share, double* out) const {
  double weights[stages];
  for (size_t j = 0; j < stages; j++) {
    const double* const p = polynomials[j];
    weights[j] = share * (p[0] + share * (p[1] + share * (p[2] + share * p[3])));
  }
  combine(out, step.y, step.h, weights, stages);
}

double Tsitouras::stiffness(const Numbers& sizes) const {
  double rates = 0, points = 0;
  for (size_t i = 0; i < sizes.size(); i++) {
    double apart = 0;
    for (size_t j = 0; j < stages - 1; j++) apart += (a[6][j] - a[5][j]) * k_[j][i];
    rates += std::pow((k_[6][i] - k_[5][i]) / sizes[i], 2);
    points += std::pow(apart / sizes[i], 2);
  }
  return std::sqrt(rates / points);
}

}  // namespace madam::ode
