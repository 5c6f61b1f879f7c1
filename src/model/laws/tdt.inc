// Thermodynamic dislocation theory (Langer, Bouchbinder and Lookman, Acta Materialia 58, 3718, 2010), as Le, Piao and
// Tran pose it for torsion (arXiv:1806.04304). law.hpp says what each member is for, and how this file is included.
//
// The unknowns are u = τ_Y/(s√ρ), σ = √ρ and χ. In steady flow u stays near ν and σ grows linearly with strain, so a
// solver takes far longer steps in them than in τ_Y and ρ.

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
};

struct Tdt : TdtTable {
  static constexpr std::array<model::Unknown, 3> unknowns = {{{"u"}, {"sigma", true}, {"chi", true}}};

  template <class Real>
  using State = std::array<Real, unknowns.size()>;

  template <class Real>
  struct Material {
    Real barrier;      // 1/θ = T_P/T
    Real log_barrier;  // ln(1/θ)
    Real s;
    Real inverse_s;
    Real inverse_chi0;
    Real K_rho;
    Real K;
    Real sigma_i;
    Real chi_i;
  };

  template <class Real>
  struct Loading {
    Real direction;        // the sign of γ̇
    Real attempts;         // 1/(t₀|γ̇|)
    Real log_nu_attempts;  // ln(1/(t₀|γ̇|)), with the rate no lower than at the edge of the core
  };

  /// The rates at one state, with the terms that their derivatives reuse.
  template <class Real>
  struct Point {
    State<Real> rates;
    Real flow;  // q = p/|γ̇|
    Real nu;
    Real forward_slope;   // the part of ∂q/∂u that comes from f(τ_Y)
    Real backward_slope;  // and from f(−τ_Y)
    Real log_ratio;       // ln(√ρ/(t₀|γ̇|))
    Real inverse_nu;
    Real inverse_sigma;
    Real inverse_chi;
    Real crowding;  // ρ e^{1/χ}
    Real storage;   // K_ρ s/(2ν²)
  };

  /// Flow below e^-150 is none, and this floor keeps slow subnormal numbers out of the products.
  static constexpr double least_exponent = -150;

  template <class Real>
  static Material<Real> material(std::span<const Real> values, const Experiment& test) {
    const Real barrier = values[Row::T_P] / test.temperature;
    return {.barrier = barrier,
            .log_barrier = log(barrier),
            .s = values[Row::s],
            .inverse_s = 1.0 / values[Row::s],
            .inverse_chi0 = 1.0 / values[Row::chi0],
            .K_rho = values[Row::K_rho],
            .K = values[Row::K],
            .sigma_i = sqrt(values[Row::rho_i]),
            .chi_i = values[Row::chi_i]};
  }

  template <class Real>
  static Loading<Real> loading(double direction, const Real& rate, const Real& nu_rate) {
    return {direction, 1.0 / (attempt_time * rate), -log(attempt_time * nu_rate)};
  }

  template <class Real>
  static State<Real> initial(const Material<Real>& m) {
    return {0.0, m.sigma_i, m.chi_i};
  }

  /// τ_Y/μ = s σ u
  template <class Real>
  static Real stress(const Material<Real>& m, const auto&, const State<Real>& state) {
    return m.s * state[0] * state[1];
  }

  template <class Real>
  static Real stress_slope(const Material<Real>& m, std::size_t row, const State<Real>& state,
                           const State<Real>& slope) {
    return mul_add(m.s, mul_add(slope[0], state[1], state[0] * slope[1]),
                   row == Row::s ? m.s * state[0] * state[1] : Real(0.0));
  }

  template <class Real>
  static Point<Real> evaluate(const Material<Real>& m, const auto& load, const State<Real>& state) {
    const auto& [u, sigma, chi] = state;
    Point<Real> point;

    // f(±τ_Y) = exp(−e^{∓u}/θ),  q = √ρ (f(τ_Y) − f(−τ_Y))/(t₀|γ̇|)
    const Real lowering = exp(-u);
    const Real forward_barrier = m.barrier * lowering;
    const Real backward_barrier = m.barrier / lowering;
    const Real scale = sigma * load.attempts;
    const Real forward = scale * exp(at_least(-forward_barrier, least_exponent));
    const Real backward = scale * exp(at_least(-backward_barrier, least_exponent));
    point.flow = forward - backward;
    point.forward_slope = forward * forward_barrier;
    point.backward_slope = backward * backward_barrier;

    // ν = ln(1/θ) − ln ln(√ρ/(t₀|γ̇|))
    point.log_ratio = log(sigma) + load.log_nu_attempts;
    point.nu = m.log_barrier - log(point.log_ratio);
    point.inverse_nu = 1.0 / point.nu;

    // dρ = K_ρ τ_Y p (1 − ρ e^{1/χ})/ν²  gives  σ′ = K_ρ s u q (1 − σ² e^{1/χ})/(2ν²)
    point.inverse_chi = 1.0 / chi;
    point.crowding = sigma * sigma * exp(point.inverse_chi);
    point.storage = 0.5 * m.K_rho * m.s * point.inverse_nu * point.inverse_nu;
    const Real sigma_rate = point.storage * (u * (1.0 - point.crowding) * point.flow);

    // dχ = K τ_Y p (1 − χ/χ₀)
    const Real chi_rate = m.K * stress(m, load, state) * (1.0 - chi * m.inverse_chi0) * point.flow;

    // dτ_Y = γ̇ − p  gives  u′ = ((±1 − q)/s − u σ′)/σ
    point.inverse_sigma = 1.0 / sigma;
    const Real u_rate = ((load.direction - point.flow) * m.inverse_s - u * sigma_rate) * point.inverse_sigma;

    point.rates = {u_rate, sigma_rate, chi_rate};
    return point;
  }

  template <class Real>
  static State<State<Real>> jacobian(const Material<Real>& m, const auto&, const State<Real>& state,
                                     const Point<Real>& point) {
    const auto& [u, sigma, chi] = state;
    const auto& [u_rate, sigma_rate, chi_rate] = point.rates;
    const Real flow_u = point.forward_slope + point.backward_slope;
    const Real work = u * point.flow;
    const Real work_u = point.flow + u * flow_u;
    const Real recovery = point.storage * work * point.crowding;
    const Real heating = m.K * m.s * sigma;

    const State<Real> sigma_row = {
        point.storage * (1.0 - point.crowding) * work_u,
        (sigma_rate * (1.0 + 2.0 * point.inverse_nu / point.log_ratio) - 2.0 * recovery) * point.inverse_sigma,
        recovery * (point.inverse_chi * point.inverse_chi)};
    const State<Real> chi_row = {heating * (1.0 - chi * m.inverse_chi0) * work_u, 2.0 * chi_rate * point.inverse_sigma,
                                 -(heating * work * m.inverse_chi0)};
    const Real scale = -point.inverse_sigma;
    const State<Real> u_row = {(flow_u * m.inverse_s + sigma_rate + u * sigma_row[0]) * scale,
                               (point.flow * point.inverse_sigma * m.inverse_s + u * sigma_row[1] + u_rate) * scale,
                               u * sigma_row[2] * scale};
    return {u_row, sigma_row, chi_row};
  }

  template <class Real>
  static void slopes(const Material<Real>& m, const auto& load, const State<Real>& state, const Point<Real>& point,
                     std::array<State<Real>, parameters.size()>& by) {
    const auto& [u, sigma, chi] = state;
    const auto& [u_rate, sigma_rate, chi_rate] = point.rates;
    const Real heating = m.K * stress(m, load, state);
    const Real flow_T = point.backward_slope - point.forward_slope;
    const Real sigma_T = point.storage * (1.0 - point.crowding) * u * flow_T - 2.0 * sigma_rate * point.inverse_nu;
    const Real dilution = -(u * sigma_rate * point.inverse_sigma);
    by[Row::T_P] = {-((flow_T * m.inverse_s + u * sigma_T) * point.inverse_sigma), sigma_T,
                    heating * (1.0 - chi * m.inverse_chi0) * flow_T};
    by[Row::s] = {2.0 * dilution - u_rate, sigma_rate, chi_rate};
    by[Row::chi0][2] = heating * point.flow * chi * m.inverse_chi0;
    by[Row::K_rho] = {dilution, sigma_rate, 0.0};
    by[Row::K][2] = chi_rate;
  }

  // What steers the solvers.

  /// The stress is proportional to u and σ, and saturates at σ = exp(−1/2χ).
  template <class Real>
  static State<Real> relative_errors(const State<Real>& state, const Point<Real>& point, const State<Real>& error) {
    return {error[0] / at_least(abs(state[0]), point.nu), error[1] * point.inverse_sigma,
            error[2] * (0.5 * point.inverse_chi * point.inverse_chi)};
  }

  template <class Real>
  static State<Real> tolerances(const State<Real>& state, const Real& relative) {
    return {relative, relative * state[1], relative * 2.0 * state[2] * state[2]};
  }

  template <class Real>
  static model::Onset<Real> onset(const Material<Real>& m, const Loading<Real>& load, const State<Real>& state,
                                  const Point<Real>& point) {
    return {m.s * state[1] / point.log_ratio, (point.nu - load.direction * state[0]) * point.log_ratio};
  }

  template <class Real>
  static std::array<Real, 2> range(const Material<Real>& m, const Loading<Real>& load, const State<Real>& state,
                                   const Point<Real>&, const Real& flow) {
    // f(0) bounds the flow against the stress.
    const Real f = flow / (state[1] * load.attempts) + exp(at_least(-m.barrier, least_exponent));
    const Real highest = m.log_barrier - log(-log(f));
    return {-highest, highest};
  }

  template <class Real>
  static Real capacity(const Loading<Real>& load, const State<Real>& state) {
    return state[1] * load.attempts;
  }

  /// A metal that is denser than its steady state softens at first, by −dτ_Y/dβ = s² K_ρ (ρ e^{1/χ} − 1)/2. As that
  /// nears 1 it outpaces elastic unloading, and the steep drop amplifies the errors that were made before it.
  static double error_growth(std::span<const double> values) {
    constexpr double steep = 0.5;
    constexpr double growth = 8;  // Enough for the steepest drops among random parameters.
    const double crowding = values[Row::rho_i] * std::exp(1 / values[Row::chi_i]);
    return std::pow(values[Row::s], 2) * values[Row::K_rho] * (crowding - 1) / 2 > steep ? growth : 1;
  }

  // Where the law is defined.

  template <class Real>
  static Real margin(const Point<Real>& point) {
    return point.nu;
  }

  /// NaN where the rate exceeds what the dislocations can carry.
  static double nu(double T_P, double temperature, double rho, double rate) {
    return std::log(T_P / temperature) - std::log(std::log(std::sqrt(rho)) - std::log(attempt_time * rate));
  }

  static std::optional<Failure> check(std::span<const double> values, const Experiment& test,
                                      const model::LoadPath& path) {
    const double product = values[Row::k0] * values[Row::k1];
    if (test.kind == TestKind::torsion && product <= 2) {
      return Failure{Failure::Kind::infeasible,
                     fmt::format("k0 k1 = {:.3g} must exceed 2, or the back stress is ill-posed", product)};
    }
    if (path.legs.empty()) return std::nullopt;

    const auto nu_at = [&](double x) {
      return nu(values[Row::T_P], test.temperature, values[Row::rho_i], path.legs.front().rate * x);
    };
    if (!std::isfinite(nu_at(1))) {
      return Failure{Failure::Kind::infeasible,
                     "the strain rate is more than the initial dislocations can carry; raise rho_i"};
    }
    if (nu_at(model::innermost_checked(test)) <= 0) return out_of_range();
    return std::nullopt;
  }

  /// ν falls as ρ grows, and ρ never passes its steady value at the highest χ.
  static bool stays_in_range(std::span<const double> values, const Experiment& test, const model::LoadPath& path) {
    const double densest = std::max(values[Row::rho_i], std::exp(-1 / std::max(values[Row::chi0], values[Row::chi_i])));
    for (const model::Leg& leg : path.legs) {
      const double rate = leg.rate * model::innermost_checked(test);
      if (!(nu(values[Row::T_P], test.temperature, densest, rate) > 0)) return false;
    }
    return true;
  }

  static Failure out_of_range() {
    return {Failure::Kind::infeasible, "nu falls to zero: T_P is too low for so hot and slow a test"};
  }

  static Failure collapse() {
    return {Failure::Kind::unstable,
            "the stress collapses: the density is so far above its steady state exp(-1/chi) that the metal softens "
            "faster than it can unload; lower rho_i, s or K_rho"};
  }

  static void describe(const State<double>& state, const Experiment& test, RadialFields& fields) {
    const double spacing = spacing_over_burgers * test.burgers_vector;
    fields.rho.push_back(state[1] * state[1] / (spacing * spacing));
    fields.chi.push_back(state[2]);
  }
};
