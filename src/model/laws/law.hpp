#pragma once

// What a law is, and all that its file may use.
//
// A law says how one material point answers a shear strain. It is a type with static members only, and its equations
// are templates on the number type: double, SIMD lanes or dual numbers. SIMD code is compiled once for each instruction
// set, so the file of a law has no include guard and no includes. It is included inside a namespace that provides exp,
// log, sqrt, abs, mul_add, at_least, at_most, any and select. solver/bind-inl.hpp makes the solvers of a law, and
// laws/tdt.inc is an example.
//
// A law is written for loading in the positive direction. Stresses are divided by the shear modulus, and rates are per
// unit of strain travelled, |dγ|. The first unknown sets the stress, and is of order one in flow. Only it may be stiff.
// With m a Material, l a Loading, y a State and p a Point, the members are:
//
//   parameters               An array of ParameterSpec. Two adjacent rows of Role::back_stress, if any, are k₀ and k₁.
//   unknowns                 An array of Unknown. A State<Real> is an array of as many numbers.
//   material(values, test)   A Material<Real>: a struct of nothing but Reals, with all that the parameters decide.
//   loading(rate, floored)   A Loading<Real>, of Reals too. The second rate is no lower than at the edge of the core.
//   initial(m)               The state before loading.
//   turn(m, y)               The same state as seen from the other direction, for a reversal.
//   evaluate(m, l, y)        A Point<Real> of Reals, with `rates`, and `flow`: plastic over imposed strain rate.
//   stress(m, y)             τ_Y/μ in the direction of loading.
//   sizes(m, y, p, stress)   For each unknown, the change that would alter the stress, now or later, by its own size.
//                            It may be the change that would alter it by `stress`, if that is larger.
//   onset(m, y, p)           An Onset.
//
// These may be left out:
//
//   jacobian(m, l, y, p)     ∂ rates/∂y as [rate][unknown]. Dual numbers give it otherwise, like the next.
//   slopes(m, l, y, p, out)  Sets those entries of ∂ rates/∂ ln(parameter), as [row][rate], that are not zero.
//   modulus(values, test)    The modulus at the start, over that of the Experiment.
//   softening(m, y)          The modulus over that at the start, with `softens(values)` to say if it changes at all.
//   margin(p)                Falls to zero where the law ends, with the Failure `out_of_range()`. Where
//                            `stays_in_range(values, test, path)`, that cannot happen.
//   check(values, test, path)  A Failure, if one can be told without solving.
//   collapse()               The Failure when flow runs away.
//   capacity(l, y)           The largest flow that the state can carry.
//   range(m, l, y, p, flow)  The lowest and highest first unknown at which the size of the flow stays below `flow`.
//   error_growth(values)     The factor by which the solution may amplify earlier errors.
//   describe(y, test, fields)  Appends the state of one node to the fields.
//   product_bounds           An array of ProductBound.

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <optional>
#include <span>
#include <string>
#include <utility>

#include "model/law_info.hpp"
#include "model/loading/load_path.hpp"
#include "model/specimen/specimen.hpp"
#include "tdtfit/errors.hpp"
#include "tdtfit/solution.hpp"

namespace tdtfit::model {

/// How near a point is to yield. Elastic loading gives an error estimate no warning of it.
template <class Real>
struct Onset {
  Real width;  ///< The elastic strain over which flow grows e-fold near yield.
  Real folds;  ///< How many widths are left. Zero or less once the point flows.
};

template <class Law>
constexpr LawInfo info_of() {
  if constexpr (requires { Law::product_bounds; }) {
    return {Law::parameters, Law::product_bounds};
  } else {
    return {Law::parameters, {}};
  }
}

}  // namespace tdtfit::model
