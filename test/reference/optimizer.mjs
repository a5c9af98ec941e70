// The formulas of docs/optimizers.md, one coordinate at a time, in doubles.

const clamp = (x, lower, upper) => Math.min(Math.max(x, lower), upper);

const directions = {
  madam({ m, v }, t, { beta1, beta2, eps, softClip }) {
    const mHat = m / (1 - beta1 ** t);
    const size = softClip === Infinity ? Math.abs(mHat) : softClip * Math.log1p(Math.abs(mHat) / softClip);
    return size * (mHat / (Math.sqrt(v / (1 - beta2 ** t)) + eps));
  },
  adam: ({ m, v }, t, { beta1, beta2, eps }) =>
    ((Math.sqrt(1 - beta2 ** t) / (1 - beta1 ** t)) * m) / (Math.sqrt(v) + eps),
  amsgrad: ({ m, vMax }, t, options) => directions.adam({ m, v: vMax }, t, options),
  descent: ({ g }) => g,
};

export class PlainOptimizer {
  t = 0;

  constructor(rule, length, options = {}) {
    const alpha = rule === 'adam' || rule === 'amsgrad' ? 1e-3 : 0.01;
    const beta3 = rule === 'madam' ? 0.9 : 0;
    this.rule = rule;
    this.options = { alpha, beta1: 0.9, beta2: 0.999, beta3, eps: 1e-8, softClip: 1, ...options };
    this.states = Array.from({ length }, () => ({ g: 0, m: 0, v: 0, vMax: 0, weight: 0, terms: 0 }));
  }

  /**
   * A gradient entry that is NaN is not sampled. `scales` bounds each step's size as if nothing cancelled, which is
   * what rounding errors are relative to.
   */
  step(theta, gradient, { l1Penalty = 0, l2Penalty = 0, weightDecay = 0 } = {}) {
    const { alpha, beta1, beta2, beta3, bounds } = this.options;
    const t = ++this.t;
    const scales = [];
    const steps = this.states.map((state, i) => {
      state.weight *= beta3;
      if (!Number.isNaN(gradient[i])) {
        state.g = gradient[i] + l2Penalty * theta[i];
        state.m = beta1 * state.m + (1 - beta1) * state.g;
        state.v = beta2 * state.v + (1 - beta2) * state.g ** 2;
        state.vMax = Math.max(state.vMax, state.v);
        state.weight = 1;
        state.terms = beta1 * state.terms + (1 - beta1) * Math.abs(state.g);
      }
      const rate = alpha * state.weight;
      const move = -rate * weightDecay * theta[i] - rate * directions[this.rule](state, t, this.options);
      const step = move + clamp(-(theta[i] + move), -l1Penalty * rate, l1Penalty * rate);
      const uncancelled = directions[this.rule]({ ...state, m: state.terms }, t, this.options);
      scales.push(rate * (Math.abs(uncancelled) + weightDecay * Math.abs(theta[i]) + l1Penalty));
      return bounds ? clamp(step, bounds[i][0] - theta[i], bounds[i][1] - theta[i]) : step;
    });
    return { steps, scales };
  }
}
