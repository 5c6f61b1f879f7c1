#pragma once

// What a law is, and all that its file may use.
//
// A law says how one material point answers a shear strain. It is a type with static members only, and its equations
// are templates on the number type: double, SIMD lanes or dual numbers. SIMD code is compiled once for each instruction
// set, so the file of a law has no include guard and no includes. It is included inside a namespace that provides exp,
// log, sqrt, abs, at_least and at_most. solver/bind-inl.hpp makes the solvers of a law, and laws/tdt.inc is an example.
//
// Stresses are divided by the shear modulus, and rates are per unit of strain travelled, |dγ|. The first unknown is the
// stress, scaled to be of order one. Only it may be stiff. With m a Material, l a Loading, y a State and p a Point:
//
//   parameters               An array of ParameterSpec. Two rows of Role::back_stress are k₀ and k₁ of back_stress.inc.
//   unknowns                 An array of Unknown. A State<Real> is an array of as many numbers.
//   material(values, test)   A Material<Real>: a struct of nothing but Reals, with all that the parameters decide.
//   loading(±1, rate, floor) A Loading<Real>, of Reals too. `floor` is the rate, but no lower than at the core's edge.
//   initial(m)               The state before loading.
//   evaluate(m, l, y)        A Point<Real> with `rates`, and `flow`: the plastic strain rate over |γ̇|.
//   stress(m, l, y)          τ_Y/μ.
//   sizes(m, y, p)           For each unknown, the change that would alter the stress, now or later, by its own size.
//   onset(m, l, y, p)        An Onset.
//
// These may be left out:
//
//   jacobian(m, l, y, p)     ∂ rates/∂y as [rate][unknown]. Dual numbers give it otherwise, like the next.
//   slopes(m, l, y, p, out)  Sets those entries of ∂ rates/∂ ln(parameter), as [row][rate], that are not zero.
//   turn(m, ±1, y)           The state after a reversal, where the unknowns depend on the direction. It starts as +1.
//   modulus(values, test)    The modulus at the start, over that of the Experiment.
//   softening(m, y)          The modulus over that at the start, with `softens(values)` to say if it changes at all.
//   check(values, test, path)           A Failure, if one can be told without solving.
//   margin(p)                           Falls to zero where the law ends. The failure is then `out_of_range()`, and
//   stays_in_range(values, test, path)  is true if that cannot happen.
//   capacity(l, y)           The largest flow that the state can carry.
//   collapse()               The Failure when flow runs away.
//   error_growth(values)     The factor by which the solution may amplify earlier errors.
//   range(m, l, y, p, flow)  The lowest and highest first unknown at which |flow| stays below `flow`.
//   describe(y, test, fields)           Appends the state of one node to the fields.
//   product_bounds           An array of ProductBound.

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <optional>
#include <span>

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
