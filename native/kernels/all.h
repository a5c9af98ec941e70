// Every kernel, for the Ops<T> of the enclosing namespace. This file and those that it includes are compiled once
// for each instruction set, so they have no include guards. They use no lambdas, which not every compiler builds
// for the surrounding pragma's target.

// clang-format off
#include "simd/vec.h"
#include "kernels/log1p.h"
#include "kernels/rules.h"
#include "kernels/step.h"
#include "kernels/within.h"
#include "kernels/least_squares.h"
#include "kernels/precise.h"
#include "kernels/columns.h"
#include "kernels/gram.h"
#include "kernels/elementary.h"
#include "kernels/special.h"
#include "kernels/formula.h"
#include "kernels/householder.h"
#include "kernels/dense.h"
#include "kernels/process.h"
#include "kernels/ode.h"
// clang-format on

template <class R>
constexpr RuleKernels<typename R::Scalar> ruleKernels = {denseStep<R>, absorbSamples<R>, coastingStep<R>};

template <class T>
constexpr Kernels<T> kernelsFor = {
    {ruleKernels<MadamRule<T, true>>, ruleKernels<AdamRule<T, false>>, ruleKernels<AdamRule<T, true>>,
     ruleKernels<DescentRule<T>>},
    ruleKernels<MadamRule<T, false>>,
    allWithin<T>,
    multiply<T>,
    addRows<T>,
    leastSquares<T>,
};

// A constant, so that loading the addon runs none of this instruction set's code.
const KernelTable table = {kernelsFor<double>,
                           kernelsFor<float>,
                           {widen, rescale, preciseDot, preciseAddScaled, gram},
                           {runInstructions, absorbBlock<OneMatrix>, absorbBlock<MatrixPerLane>},
                           {addOuter, rotateStrip},
                           {correlate, addDifferences},
                           {combineVectors, operateOnRows}};
