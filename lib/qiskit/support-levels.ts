/** How an optimizer treats a gradient, bounds or an initial point. */
export enum OptimizerSupportLevel {
  notSupported = 0,
  ignored = 1,
  supported = 2,
  required = 3,
}

const { notSupported, ignored, supported, required } = OptimizerSupportLevel;

/** Qiskit's questions about support. Both optimizers use all three things and can do without each. */
export class SupportLevels {
  getSupportLevel(): Record<'gradient' | 'bounds' | 'initialPoint', OptimizerSupportLevel> {
    return { gradient: supported, bounds: supported, initialPoint: supported };
  }

  get gradientSupportLevel(): OptimizerSupportLevel {
    return this.getSupportLevel().gradient;
  }
  get isGradientIgnored(): boolean {
    return this.gradientSupportLevel === ignored;
  }
  get isGradientSupported(): boolean {
    return this.gradientSupportLevel !== notSupported;
  }
  get isGradientRequired(): boolean {
    return this.gradientSupportLevel === required;
  }

  get boundsSupportLevel(): OptimizerSupportLevel {
    return this.getSupportLevel().bounds;
  }
  get isBoundsIgnored(): boolean {
    return this.boundsSupportLevel === ignored;
  }
  get isBoundsSupported(): boolean {
    return this.boundsSupportLevel !== notSupported;
  }
  get isBoundsRequired(): boolean {
    return this.boundsSupportLevel === required;
  }

  get initialPointSupportLevel(): OptimizerSupportLevel {
    return this.getSupportLevel().initialPoint;
  }
  get isInitialPointIgnored(): boolean {
    return this.initialPointSupportLevel === ignored;
  }
  get isInitialPointSupported(): boolean {
    return this.initialPointSupportLevel !== notSupported;
  }
  get isInitialPointRequired(): boolean {
    return this.initialPointSupportLevel === required;
  }
}
