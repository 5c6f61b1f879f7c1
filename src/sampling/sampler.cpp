#include "sampling/sampler.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "sampling/diagnostics.hpp"

namespace tdtfit::sampling {
namespace {

using parallel::Numbers;

/// The moves of a chain in one task: enough to outweigh the wait for the slowest task of a round.
constexpr std::size_t round_length = 50;

/// The diagnostics need this many draws of each chain.
constexpr std::size_t least_length = 12;

/// The chains stop at this many moves for each draw, converged or not.
constexpr std::size_t most_moves_per_draw = 20;

/// They go on until this share of the draws is effective, and a little past what counts as converged, so that another
/// program's diagnostics agree. Fewer than twice that many draws would take too long to be worth as much.
constexpr double effective_share = 0.21;
constexpr double enough_draws = 1.05 * converged_draws;
constexpr double wanted_r_hat = 1.04;

/// Steps vary in length by this factor either way, since one length seldom suits all parts of a target.
constexpr double angle_spread = 1.5;

/// A side ridge that the warm-up missed has no anchor, and is slow to enter and to leave. So chains that go on beyond
/// this round take new anchors from their own draws, and again each time that they have doubled in length. Adapting
/// ever more rarely follows Chimisov, Łatuszyński and Roberts (2018), whose conditions for convergence are not proved
/// here.
constexpr std::size_t first_renewal = 5;
constexpr std::size_t renewed_per_chain = 25;

Numbers advance(Target& target, const WarmUp& warm_up, const Anchors& anchors, const State& start, std::uint64_t seed) {
  Chain chain(target, visit(target, start.u).value(), start.log_scales, seed, &anchors);
  Numbers states;
  for (std::size_t move = 0; move < round_length; ++move) {
    if (chain.random().uniform() < warm_up.jump_share) {
      chain.jump();
    } else {
      const double angle = warm_up.angle * std::pow(angle_spread, 2 * chain.random().uniform() - 1);
      chain.step(std::min(angle, std::numbers::pi / 2));
    }
    chain.update_scales();
    append(states, {chain.site().u, chain.log_scales()});
  }
  return states;
}

std::vector<Eigen::VectorXd> anchors_among(const WarmUp& warm_up, const std::vector<std::vector<State>>& chains) {
  // Those of the warm-up stay, since they may be the only way back to a small mode.
  std::vector<Eigen::VectorXd> places = warm_up.anchors;
  for (const std::vector<State>& chain : chains) {
    for (std::size_t i = 0; i < renewed_per_chain; ++i) places.push_back(chain[i * chain.size() / renewed_per_chain].u);
  }
  return places;
}

Sample thin(const std::vector<std::vector<State>>& chains, std::size_t length) {
  Sample sample{.effective = static_cast<double>(length * chains.size())};
  for (const std::vector<State>& chain : chains) {
    for (std::size_t i = 1; i <= length; ++i) {
      const State& state = chain[i * chain.size() / length - 1];
      sample.draws.push_back({state.u.unaryExpr(&normal_probability), state.log_scales});
    }
  }
  for (Eigen::Index variable = 0; variable < sample.draws.front().x.size(); ++variable) {
    Chains values(chains.size());
    for (std::size_t i = 0; i < sample.draws.size(); ++i) values[i / length].push_back(sample.draws[i].x[variable]);
    const Convergence convergence = diagnose(values);
    sample.r_hat = std::max(sample.r_hat, convergence.r_hat);
    sample.effective = std::min({sample.effective, convergence.bulk, convergence.tail});
  }
  return sample;
}

}  // namespace

Sample sample(Target& target, const WarmUp& warm_up, int draws, Patience patience, std::uint64_t seed,
              parallel::TaskRunner& runner, const std::string& stage) {
  const std::size_t length = std::max<std::size_t>((draws + chain_count - 1) / chain_count, least_length);
  const double wanted_effective = std::max(effective_share * draws, draws >= 2 * enough_draws ? enough_draws : 0);
  Anchors anchors(target, warm_up.anchors, warm_up.typical_scales);
  std::vector<std::vector<State>> chains(chain_count);
  for (std::size_t round = 1, renewal = first_renewal;; ++round) {
    if (round > renewal && warm_up.jump_share > 0) {
      anchors = Anchors(target, anchors_among(warm_up, chains), warm_up.typical_scales);
      renewal *= 2;
    }
    std::vector<Numbers> inputs(chain_count);
    for (int id = 0; id < chain_count; ++id) append(inputs[id], round == 1 ? warm_up.chains[id] : chains[id].back());
    const auto work = [&](std::size_t id, const Numbers& input) {
      const std::uint64_t own_seed = search::derive_seed(search::derive_seed(~seed, round), id);
      return advance(target, warm_up, anchors, unpack_states(target, input).front(), own_seed);
    };
    const std::vector<Numbers> outputs = runner.run(stage + "/round-" + std::to_string(round), inputs, work);
    for (int id = 0; id < chain_count; ++id) {
      for (State& state : unpack_states(target, outputs[id])) chains[id].push_back(std::move(state));
    }
    if (round * round_length < length) continue;

    Sample sample = thin(chains, length);
    const bool enough = sample.effective >= wanted_effective && sample.r_hat < wanted_r_hat;
    if (enough || patience == Patience::none || round * round_length >= most_moves_per_draw * length) return sample;
  }
}

}  // namespace tdtfit::sampling
