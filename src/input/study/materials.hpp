#pragma once

#include <array>
#include <string_view>

namespace tdtfit::input {

struct Material {
  std::string_view name;
  double shear_modulus = 0;
  double burgers_vector = 0;
  double poisson_ratio = 0.3;  ///< Most metals lie within 0.05 of this.
};

/// Usual values for polycrystals at room temperature. The Burgers vector is the distance between nearest neighbours.
inline constexpr auto materials = std::to_array<Material>({
    {"copper", 48e9, 0.255e-9, 0.34},
    {"aluminium", 26e9, 0.286e-9, 0.33},
    {"aluminum", 26e9, 0.286e-9, 0.33},
    {"nickel", 76e9, 0.249e-9, 0.31},
    {"silver", 30e9, 0.289e-9, 0.37},
    {"gold", 27e9, 0.288e-9, 0.44},
    {"iron", 82e9, 0.248e-9, 0.29},
    {"steel", 80e9, 0.248e-9, 0.29},
    {"stainless-steel", 77e9, 0.254e-9, 0.29},
    {"titanium", 44e9, 0.295e-9, 0.32},
    {"tantalum", 69e9, 0.286e-9, 0.34},
    {"tungsten", 161e9, 0.274e-9, 0.28},
});

}  // namespace tdtfit::input
