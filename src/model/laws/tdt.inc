// Thermodynamic dislocation theory (Langer, Bouchbinder and Lookman, Acta Materialia 58, 3718, 2010), as Le, Piao and
// Tran pose it for torsion (arXiv:1806.04304). law.hpp says what each member is for, and how this file is included.
//
// The optional terms are ours: an athermal stress τ_a, a modulus that falls with temperature, and adiabatic heating.
//
// With ± the direction of loading, the unknowns are u = (±τ_Y − τ_a)/(s√ρ), σ = √ρ and χ, and in an adiabatic test
// ϑ = T/T₀. In steady flow u stays near ν and σ grows linearly with strain, so a solver takes far longer steps in them
// than in τ_Y and ρ, however sharp the yield. In these unknowns the equations are the same in both directions.

struct TdtTable {
  struct Row {
    enum : std::size_t { T_P, s, chi0, K_rho, K, k0, k1, rho_i, chi_i, tau_a, mu_slope };
  };

  // The paper's nine have their names and bounds in the public header. ν is largest at a high T_P and a low density,
  // and a metal far below its steady density cannot collapse: that makes one way safer.
  static constexpr auto parameters = [] {
    using model::ParameterSpec, model::Role, model::Safer;
    const auto paper = [](Parameter id, Prior prior, Role role, Safer safer = Safer::neither) {
      const ParameterInfo& info = parameter_table[id];
      return ParameterSpec{info.name,        info.unit, info.meaning, info.min, info.max,
                           paper_copper[id], prior,     role,         safer};
    };
    return std::array{paper(Parameter::T_P, {40000, 2.5}, Role::flow, Safer::higher),
                      paper(Parameter::s, {0.03, 3}, Role::flow, Safer::lower),
                      paper(Parameter::chi0, {0.25, 1.15}, Role::flow),
                      paper(Parameter::K_rho, {100, 30}, Role::flow, Safer::lower),
                      paper(Parameter::K, {200, 10}, Role::flow),
                      paper(Parameter::k0, {4e-7, 10}, Role::back_stress),
                      paper(Parameter::k1, {2e8, 30}, Role::back_stress),
                      paper(Parameter::rho_i, {1e-4, 300}, Role::initial_state, Safer::lower),
                      paper(Parameter::chi_i, {0.2, 1.4}, Role::initial_state, Safer::higher),
                      ParameterSpec{.name = "tau_a",
                                    .meaning = "athermal stress, over the shear modulus",
                                    .min = 1e-6,
                                    .max = 0.03,
                                    .typical = 1e-3,
                                    .prior = {1e-3, 20},
                                    .neutral = 0},
                      ParameterSpec{.name = "mu_slope",
                                    .meaning = "share of the shear modulus that is lost in 1000 K",
                                    .min = 0.01,
                                    .max = 1,
                                    .typical = 0.4,
                                    .prior = {0.4, 2.5},
                                    .safer = Safer::lower,
                                    .neutral = 0}};
  }();

  // Just clear of 2, where the back stress has no stiffness left. k0 goes first because the torque hardly feels it.
  static constexpr std::array product_bounds = {model::ProductBound{Row::k0, Row::k1, 2.02}};

  /// t₀, the microscopic time scale, in seconds.
  static constexpr double attempt_time = 1e-12;
  /// a/b: densities are made dimensionless with the length a.
  static constexpr double spacing_over_burgers = 10;
  /// The share of plastic work that becomes heat (Taylor and Quinney, Proc. R. Soc. A 143, 307, 1934).
  static constexpr double heat_share = 0.9;
  /// In K. A study gives the modulus at the first, and mu_slope is the share that it loses over the second.
  static constexpr double room_temperature = 298;
  static constexpr double slope_interval = 1000;

  /// μ(T)/μ = 1 − mu_slope (T − 298 K)/1000 K
  template <class Real>
  static Real modulus(std::span<const Real> values, const Experiment& test) {
    return 1.0 - values[Row::mu_slope] * ((test.temperature - room_temperature) / slope_interval);
  }

  /// NaN where the rate exceeds what the dislocations can carry.
  static double nu(double T_P, double temperature, double rho, double rate) {
    return std::log(T_P / temperature) - std::log(std::log(std::sqrt(rho)) - std::log(attempt_time * rate));
  }

  static std::optional<Failure> check(std::span<const double> values, const Experiment& test,
                                      const model::LoadPath& path) {
    const auto infeasible = [](std::string why) { return Failure{Failure::Kind::infeasible, std::move(why)}; };
    const double product = values[Row::k0] * values[Row::k1];
    if (test.kind == TestKind::torsion && product <= 2) {
      return infeasible(fmt::format("k0 k1 = {:.3g} must exceed 2, or the back stress is ill-posed", product));
    }
    if (!(modulus(values, test) > 0)) {
      return infeasible(
          fmt::format("mu_slope = {:.3g} leaves no shear modulus at {:g} K", values[Row::mu_slope], test.temperature));
    }
    if (path.legs.empty()) return std::nullopt;

    const auto nu_at = [&](double x) {
      return nu(values[Row::T_P], test.temperature, values[Row::rho_i], path.legs.front().rate * x);
    };
    if (!std::isfinite(nu_at(1))) {
      return infeasible("the strain rate is more than the initial dislocations can carry; raise rho_i");
    }
    if (nu_at(model::innermost_checked(test)) <= 0) return out_of_range();
    return std::nullopt;
  }

  static Failure out_of_range() {
    return {Failure::Kind::infeasible, "nu falls to zero: T_P is too low for so hot and slow a test"};
  }

  static Failure collapse() {
    return {Failure::Kind::unstable,
            "the stress collapses: the density is so far above its steady state exp(-1/chi) that the metal softens "
            "faster than it can unload; lower rho_i, s or K_rho"};
  }

  /// A metal that is denser than its steady state softens at first, by −dτ_Y/dβ = s² K_ρ (ρ e^{1/χ} − 1)/2. As that
  /// nears 1 it outpaces elastic unloading, and the steep drop amplifies the errors that were made before it.
  static double error_growth(std::span<const double> values) {
    constexpr double steep = 0.5;
    constexpr double growth = 8;  // Enough for the steepest drops among random parameters.
    const double crowding = values[Row::rho_i] * std::exp(1 / values[Row::chi_i]);
    return std::pow(values[Row::s], 2) * values[Row::K_rho] * (crowding - 1) / 2 > steep ? growth : 1;
  }
};

template <bool adiabatic>
struct Tdt : TdtTable {
  enum : std::size_t { U, Sigma, Chi, Theta };
  static constexpr auto unknowns = [] {
    constexpr model::Unknown u{"u"}, sigma{"sigma", true}, chi{"chi", true}, theta{"theta", true};
    if constexpr (adiabatic) {
      return std::array{u, sigma, chi, theta};
    } else {
      return std::array{u, sigma, chi};
    }
  }();

  template <class Real>
  using State = std::array<Real, unknowns.size()>;

  template <class Real>
  struct Material {
    Real log_barrier;  // ln(T_P/T₀)
    Real s;
    Real inverse_s;
    Real inverse_chi0;
    Real K_rho;
    Real K;
    Real sigma_i;
    Real chi_i;
    Real tau_a;
    // These three are zero unless the test is adiabatic.
    Real heating;          // 0.9 μ(T₀)/(density × specific heat × T₀)
    Real fading;           // −dμ/dϑ over μ(T₀)
    Real inverse_modulus;  // μ/μ(T₀)
  };

  template <class Real>
  struct Loading {
    Real attempts;         // 1/(t₀|γ̇|)
    Real log_nu_attempts;  // ln(1/(t₀|γ̇|)), with the rate no lower than at the edge of the core
  };

  /// The rates at one state, with the terms that their derivatives reuse.
  template <class Real>
  struct Point {
    State<Real> rates;
    Real flow;            // q = q₊ − q₋: with the loading and against it, over |γ̇|
    Real work;            // w = u q₊ − (u + gap) q₋
    Real backward;        // q₋
    Real forward_slope;   // ∂q₊/∂u
    Real backward_slope;  // −∂q₋/∂u
    Real gap;             // 2τ_a/(sσ), by which the stress against the loading lies further from yield
    Real nu;
    Real log_ratio;  // ln(√ρ/(t₀|γ̇|))
    Real inverse_nu;
    Real inverse_sigma;
    Real inverse_chi;
    Real crowding;  // ρ e^{1/χ}
    Real storage;   // K_ρ s/(2ν²)
  };

  /// Flow over a barrier e^{∓u}/θ of more than 100 is none at any rate. The limit also keeps slow subnormal numbers out
  /// of the products.
  static constexpr double log_highest_barrier = 2 * std::numbers::ln10;

  template <class Real>
  static Material<Real> material(std::span<const Real> values, const Experiment& test) {
    Material<Real> m{.log_barrier = log(values[Row::T_P] / test.temperature),
                     .s = values[Row::s],
                     .inverse_s = 1.0 / values[Row::s],
                     .inverse_chi0 = 1.0 / values[Row::chi0],
                     .K_rho = values[Row::K_rho],
                     .K = values[Row::K],
                     .sigma_i = sqrt(values[Row::rho_i]),
                     .chi_i = values[Row::chi_i],
                     .tau_a = values[Row::tau_a]};
    if constexpr (adiabatic) {
      m.heating = modulus(values, test) *
                  (heat_share * test.shear_modulus / (test.density * test.specific_heat * test.temperature));
      m.inverse_modulus = 1.0 / modulus(values, test);
      m.fading = values[Row::mu_slope] * (test.temperature / slope_interval) * m.inverse_modulus;
    }
    return m;
  }

  template <class Real>
  static Loading<Real> loading(const Real& rate, const Real& nu_rate) {
    return {1.0 / (attempt_time * rate), -log(attempt_time * nu_rate)};
  }

  template <class Real>
  static State<Real> initial(const Material<Real>& m) {
    State<Real> y = {-(m.tau_a * m.inverse_s / m.sigma_i), m.sigma_i, m.chi_i};
    if constexpr (adiabatic) y[Theta] = 1.0;
    return y;
  }

  /// τ_Y keeps its value, and ±τ_Y changes its sign.
  template <class Real>
  static State<Real> turn(const Material<Real>& m, const State<Real>& y) {
    State<Real> turned = y;
    turned[U] = -(y[U] + 2.0 * m.tau_a * m.inverse_s / y[Sigma]);
    return turned;
  }

  /// ±τ_Y = s σ u + τ_a
  template <class Real>
  static Real stress(const Material<Real>& m, const State<Real>& y) {
    return mul_add(m.s * y[Sigma], y[U], m.tau_a);
  }

  /// μ(T)/μ(T₀)
  template <class Real>
  static Real softening(const Material<Real>& m, const State<Real>& y) requires adiabatic {
    return 1.0 - m.fading * (y[Theta] - 1.0);
  }
  static bool softens(std::span<const double> values) { return values[Row::mu_slope] != 0; }

  /// ln(1/θ) = ln(T_P/T)
  template <class Real>
  static Real log_barrier(const Material<Real>& m, const State<Real>& y) {
    if constexpr (adiabatic) return m.log_barrier - log(y[Theta]);
    return m.log_barrier;
  }

  template <class Real>
  static Point<Real> evaluate(const Material<Real>& m, const auto& load, const State<Real>& y) {
    const Real &u = y[U], &sigma = y[Sigma], &chi = y[Chi];
    const Real log_inverse_theta = log_barrier(m, y);
    Point<Real> p;
    p.inverse_sigma = 1.0 / sigma;
    p.gap = 2.0 * m.tau_a * m.inverse_s * p.inverse_sigma;

    // q₊ = √ρ exp(−e^{−u}/θ)/(t₀|γ̇|)
    const Real scale = sigma * load.attempts;
    const Real forward_barrier = exp(at_most(log_inverse_theta - u, log_highest_barrier));
    const Real forward = scale * exp(-forward_barrier);
    p.forward_slope = forward * forward_barrier;

    // q₋ = √ρ exp(−e^{u + gap}/θ)/(t₀|γ̇|), which is none unless the metal is hot or has just been turned
    const Real log_backward_barrier = log_inverse_theta + u + p.gap;
    const auto flows_back = log_backward_barrier < log_highest_barrier;
    p.backward = p.backward_slope = 0.0;
    if (any(flows_back)) {
      const Real backward_barrier = exp(at_most(log_backward_barrier, log_highest_barrier));
      p.backward = select(flows_back, scale * exp(-backward_barrier), p.backward);
      p.backward_slope = p.backward * backward_barrier;
    }
    p.flow = forward - p.backward;
    p.work = u * p.flow - p.gap * p.backward;

    // ν = ln(1/θ) − ln ln(√ρ/(t₀|γ̇|))
    p.log_ratio = log(sigma) + load.log_nu_attempts;
    p.nu = log_inverse_theta - log(p.log_ratio);
    p.inverse_nu = 1.0 / p.nu;

    // dρ = K_ρ sσw (1 − ρ e^{1/χ})/ν²  gives  σ′ = K_ρ s w (1 − σ² e^{1/χ})/(2ν²)
    p.inverse_chi = 1.0 / chi;
    p.crowding = sigma * sigma * exp(p.inverse_chi);
    p.storage = 0.5 * m.K_rho * m.s * p.inverse_nu * p.inverse_nu;
    p.rates[Sigma] = p.storage * ((1.0 - p.crowding) * p.work);

    // dχ = K sσw (1 − χ/χ₀)
    p.rates[Chi] = disordering(m, y) * p.work;

    // dT = 0.9 μ(T) τ_Y p/(density × specific heat)
    if constexpr (adiabatic) p.rates[Theta] = m.heating * softening(m, y) * stress(m, y) * p.flow;

    // dτ_Y = γ̇ − p  gives  u′ = ((1 − q)/s − u σ′)/σ
    p.rates[U] = mul_add(-u, p.rates[Sigma], (1.0 - p.flow) * m.inverse_s) * p.inverse_sigma;
    return p;
  }

  /// ∂χ′/∂w
  template <class Real>
  static Real disordering(const Material<Real>& m, const State<Real>& y) {
    return m.K * m.s * y[Sigma] * (1.0 - y[Chi] * m.inverse_chi0);
  }

  // The derivatives of the rates, which dual numbers would take several times as long to give.

  /// How the rates change with a change in q, a change in w, and any other change in σ′.
  template <class Real>
  static State<Real> effect(const Material<Real>& m, const State<Real>& y, const Point<Real>& p, const Real& flow,
                            const Real& work, const auto& storing) {
    State<Real> change;
    change[Sigma] = p.storage * (1.0 - p.crowding) * work + storing;
    change[U] = mul_add(y[U], change[Sigma], flow * m.inverse_s) * -p.inverse_sigma;
    change[Chi] = disordering(m, y) * work;
    if constexpr (adiabatic) change[Theta] = m.heating * softening(m, y) * stress(m, y) * flow;
    return change;
  }

  /// ∂ rates/∂ ln(1/θ)
  template <class Real>
  static State<Real> by_barrier(const Material<Real>& m, const State<Real>& y, const Point<Real>& p) {
    const Real flow = p.backward_slope - p.forward_slope;
    return effect(m, y, p, flow, mul_add(y[U], flow, p.gap * p.backward_slope), -2.0 * p.rates[Sigma] * p.inverse_nu);
  }

  /// ∂q and ∂w by ln(gap)
  template <class Real>
  static std::array<Real, 2> by_gap(const State<Real>& y, const Point<Real>& p) {
    return {p.gap * p.backward_slope, p.gap * ((y[U] + p.gap) * p.backward_slope - p.backward)};
  }

  template <class Real>
  static State<State<Real>> jacobian(const Material<Real>& m, const auto&, const State<Real>& y, const Point<Real>& p) {
    const Real flow_u = p.forward_slope + p.backward_slope;
    const Real recovery = p.storage * p.work * p.crowding;
    const auto gap = by_gap(y, p);

    State<Real> by_u = effect(m, y, p, flow_u, mul_add(y[U], flow_u, mul_add(p.gap, p.backward_slope, p.flow)), 0.0);
    by_u[U] = by_u[U] - p.rates[Sigma] * p.inverse_sigma;

    State<Real> by_log_sigma = effect(m, y, p, p.flow - gap[0], p.work - gap[1],
                                      2.0 * (p.rates[Sigma] * (p.inverse_nu / p.log_ratio) - recovery));
    by_log_sigma[U] = by_log_sigma[U] - p.rates[U];
    by_log_sigma[Chi] = by_log_sigma[Chi] + p.rates[Chi];

    State<State<Real>> J;
    J[Sigma][Chi] = recovery * (p.inverse_chi * p.inverse_chi);
    J[U][Chi] = J[Sigma][Chi] * (y[U] * -p.inverse_sigma);
    J[Chi][Chi] = m.K * m.s * y[Sigma] * -m.inverse_chi0 * p.work;
    if constexpr (adiabatic) {
      const Real through_stress = m.heating * softening(m, y) * p.flow * (m.s * y[Sigma]);
      by_u[Theta] = by_u[Theta] + through_stress;
      by_log_sigma[Theta] = mul_add(through_stress, y[U], by_log_sigma[Theta]);
      J[Theta][Chi] = 0.0;
      set_column(J, Theta, by_barrier(m, y, p), -1.0 / y[Theta]);
      J[Theta][Theta] = J[Theta][Theta] - m.heating * m.fading * stress(m, y) * p.flow;
    }
    set_column(J, U, by_u, 1.0);
    set_column(J, Sigma, by_log_sigma, p.inverse_sigma);
    return J;
  }

  template <class Real>
  static void set_column(State<State<Real>>& J, std::size_t column, const State<Real>& change, const auto& factor) {
    J[U][column] = change[U] * factor;
    J[Sigma][column] = change[Sigma] * factor;
    J[Chi][column] = change[Chi] * factor;
    if constexpr (adiabatic) J[Theta][column] = change[Theta] * factor;
  }

  template <class Real>
  static void slopes(const Material<Real>& m, const auto&, const State<Real>& y, const Point<Real>& p,
                     std::array<State<Real>, parameters.size()>& by) {
    const auto gap = by_gap(y, p);
    const State<Real> athermal = effect(m, y, p, gap[0], gap[1], 0.0);
    const Real dilution = p.rates[Sigma] * (y[U] * -p.inverse_sigma);
    by[Row::T_P] = by_barrier(m, y, p);
    by[Row::s][U] = 2.0 * dilution - p.rates[U] - athermal[U];
    by[Row::s][Sigma] = p.rates[Sigma] - athermal[Sigma];
    by[Row::s][Chi] = p.rates[Chi] - athermal[Chi];
    by[Row::chi0][Chi] = m.K * m.s * y[Sigma] * m.inverse_chi0 * p.work * y[Chi];
    by[Row::K_rho][U] = dilution;
    by[Row::K_rho][Sigma] = p.rates[Sigma];
    by[Row::K][Chi] = p.rates[Chi];
    by[Row::tau_a] = athermal;
    if constexpr (adiabatic) {
      const Real per_stress = m.heating * softening(m, y) * p.flow;
      by[Row::s][Theta] = per_stress * (m.s * y[Sigma] * y[U]) - athermal[Theta];
      by[Row::tau_a][Theta] = per_stress * m.tau_a + athermal[Theta];
      by[Row::mu_slope][Theta] = m.heating * (softening(m, y) - m.inverse_modulus) * stress(m, y) * p.flow;
    }
  }

  // What steers the solvers.

  /// The thermal stress is proportional to u and σ, saturates at σ = exp(−1/2χ), and has the slope −1/ν in ln ϑ. Far
  /// from yield u can be huge, but an error in it must stay small against the width of the yield to come.
  template <class Real>
  static State<Real> sizes(const Material<Real>& m, const State<Real>& y, const Point<Real>& p, double stress) {
    // σ must stay right to a few digits, however little it adds to the stress.
    constexpr double most_sigma = 1000;
    State<Real> size = {at_least(at_most(abs(y[U]), m.log_barrier), p.nu), y[Sigma], 2.0 * y[Chi] * y[Chi]};
    if (stress > 0) {
      const Real by_stress = stress * m.inverse_s / at_least(abs(y[U]), at_least(p.nu, 1.0));
      size[Sigma] = at_least(y[Sigma], at_most(by_stress, most_sigma * y[Sigma]));
    }
    if constexpr (adiabatic) size[Theta] = at_most(p.nu, 1.0) * y[Theta];
    return size;
  }

  template <class Real>
  static model::Onset<Real> onset(const Material<Real>& m, const State<Real>& y, const Point<Real>& p) {
    return {m.s * y[Sigma] / p.log_ratio, (p.nu - y[U]) * p.log_ratio};
  }

  template <class Real>
  static std::array<Real, 2> range(const Material<Real>& m, const Loading<Real>& load, const State<Real>& y,
                                   const Point<Real>& p, const Real& flow) {
    // The flow against the stress is at most exp(−1/θ).
    const Real log_inverse_theta = log_barrier(m, y);
    const Real f = flow / capacity(load, y) + exp(-exp(at_most(log_inverse_theta, log_highest_barrier)));
    const Real highest = log_inverse_theta - log(-log(f));
    return {-highest - p.gap, highest};
  }

  template <class Real>
  static Real capacity(const Loading<Real>& load, const State<Real>& y) {
    return y[Sigma] * load.attempts;
  }

  template <class Real>
  static Real margin(const Point<Real>& p) {
    return p.nu;
  }

  /// ν falls as ρ and T grow. ρ never passes its steady value at the highest χ, and u stays below ln(1/θ) at any rate
  /// below √ρ/(e t₀).
  static bool stays_in_range(std::span<const double> values, const Experiment& test, const model::LoadPath& path) {
    const Material<double> m = material(values, test);
    const double densest = std::max(values[Row::rho_i], std::exp(-1 / std::max(values[Row::chi0], values[Row::chi_i])));
    const double strongest = stress(m, {m.log_barrier, std::sqrt(densest)});
    double hottest = test.temperature;
    for (const model::Leg& leg : path.legs) {
      hottest += test.temperature * m.heating * strongest * leg.length;
      if (!(nu(values[Row::T_P], hottest, densest, leg.rate * model::innermost_checked(test)) > 0)) return false;
    }
    return true;
  }

  static void describe(const State<double>& y, const Experiment& test, RadialFields& fields) {
    const double spacing = spacing_over_burgers * test.burgers_vector;
    fields.rho.push_back(y[Sigma] * y[Sigma] / (spacing * spacing));
    fields.chi.push_back(y[Chi]);
    fields.temperature.push_back(test.temperature * (adiabatic ? y.back() : 1));
  }
};
