// The formulas of docs/optimizers.md, one coordinate at a time, in doubles.

const clamp = (x, lower, upper) => Math.min(Math.max(x, lower), upper);

/** `bias1` and `bias2` are 1 − β₁ᵗ and 1 − β₂ᵗ. */
const directions = {
  madam({ m, v }, { bias1, bias2, eps, softClip }) {
    const mHat = m / bias1;
    const size = softClip === Infinity ? Math.abs(mHat) : softClip * Math.log1p(Math.abs(mHat) / softClip);
    return size * (mHat / (Math.sqrt(v / bias2) + eps));
  },
  adam: ({ m, v }, { bias1, bias2, eps }) => ((Math.sqrt(bias2) / bias1) * m) / (Math.sqrt(v) + eps),
  amsgrad: ({ m, vMax }, settings) => directions.adam({ m, v: vMax }, settings),
  descent: ({ g }) => g,
};

export class PlainOptimizer {
  t = 0;

  constructor(rule, length, options = {}) {
    const alpha = rule === 'adam' || rule === 'amsgrad' ? 1e-3 : 0.01;
    const beta3 = rule === 'madam' ? 0.9 : 0;
    this.rule = rule;
    this.options = { alpha, beta1: 0.9, beta2: 0.999, beta3, eps: 1e-8, softClip: 1, ...options };
    this.state = Array.from({ length: 6 }, () => new Float64Array(length));
  }

  /**
   * A gradient entry that is NaN is not sampled. `scales` bounds each step's size as if nothing cancelled, which is
   * what rounding errors are relative to.
   */
  step(theta, gradient, { l1Penalty = 0, l2Penalty = 0, weightDecay = 0 } = {}) {
    const { alpha, beta1, beta2, beta3, eps, softClip, bounds } = this.options;
    const [g, m, v, vMax, weight, terms] = this.state;
    const t = ++this.t;
    const [direction, settings] = [
      directions[this.rule],
      { bias1: 1 - beta1 ** t, bias2: 1 - beta2 ** t, eps, softClip },
    ];
    const [steps, scales] = [[], []];
    for (let i = 0; i < g.length; i++) {
      weight[i] *= beta3;
      if (!Number.isNaN(gradient[i])) {
        g[i] = gradient[i] + l2Penalty * theta[i];
        m[i] = beta1 * m[i] + (1 - beta1) * g[i];
        v[i] = beta2 * v[i] + (1 - beta2) * g[i] ** 2;
        vMax[i] = Math.max(vMax[i], v[i]);
        weight[i] = 1;
        terms[i] = beta1 * terms[i] + (1 - beta1) * Math.abs(g[i]);
      }
      const rate = alpha * weight[i];
      const move =
        -rate * weightDecay * theta[i] - rate * direction({ g: g[i], m: m[i], v: v[i], vMax: vMax[i] }, settings);
      const step = move + clamp(-(theta[i] + move), -l1Penalty * rate, l1Penalty * rate);
      const uncancelled = direction({ g: g[i], m: terms[i], v: v[i], vMax: vMax[i] }, settings);
      scales.push(rate * (Math.abs(uncancelled) + weightDecay * Math.abs(theta[i]) + l1Penalty));
      steps.push(bounds ? clamp(step, bounds[i][0] - theta[i], bounds[i][1] - theta[i]) : step);
    }
    return { steps, scales };
  }
}
