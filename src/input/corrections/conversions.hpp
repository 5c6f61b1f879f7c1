#pragma once

#include "input/curve.hpp"

// From what a file holds to the model's load and response. These have no switch: the study says what a file holds.

namespace tdtfit::input {

/// Makes a plastic strain a total one, by the model's own elastic slope.
void add_elastic_strain(Curve& curve);

/// Whether a uniaxial curve that starts by rising is one of tension or compression, where that matters or is known.
/// Warns of a measure that was assumed. Throws InputError if engineering values leave the direction open.
std::optional<Loading> settle_loading(Curve& curve, const DataRequest& request);

/// Makes engineering values true ones at constant volume. The rig's give stays in the strain, as compliance × stress.
void convert_to_true(Curve& curve, Loading loading, double compliance);

/// Makes a shear stress at the surface the torque, for readings in the order of a loading in one direction.
void integrate_surface_stress(Curve& curve, const Experiment& experiment);

}  // namespace tdtfit::input
