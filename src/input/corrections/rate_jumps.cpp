#include "input/corrections/rate_jumps.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "input/corrections/pieces.hpp"

namespace tdtfit::input {
namespace {

// A piece tells a rate if it has so many rows, goes so many tolerances and lasts so many ticks of the clock. The error
// is then below a third. It must also be a share of the stroke's travel or of its time, which a ramp is not.
constexpr std::size_t rows_for_a_rate = 4;
constexpr double tolerances_for_a_rate = 4;
constexpr double ticks_for_a_rate = 3.5;
constexpr double least_travel_share = 0.01;
constexpr double least_time_share = 0.05;

/// The share of a segment that the ramps between rates may take.
constexpr double ramp_share = 0.02;

/// A rate that is off by less than this moves the stress of a metal by less than its noise.
constexpr double rate_tolerance = 0.1;

/// The least factor between two rates that is a jump, in a stroke of so many. A few deliberate jumps may be small, but
/// many small ones are wobble. The factors lie just under the 1.5, 2 and 5 that people choose.
constexpr double least_jump(std::size_t rates) { return rates <= 3 ? 1.4 : rates <= 8 ? 1.9 : 4; }

/// Neighbouring pieces at about one rate.
struct Stretch {
  Piece first;
  Piece last;
  double travel = 0;
  double duration = 0;
  Extent rates;
  bool unconfirmed = false;  ///< Its rows are so few that the rate may have been higher between them.
  double rate() const { return travel / duration; }
};

/// Short pieces in a row are a stretch of their own if they go a good way, and much faster than the rates beside them.
std::optional<Stretch> as_fast_stretch(std::span<const Piece> pieces, double rate_beside, double least_travel,
                                       double tick) {
  constexpr double much_faster = 1.9;  // Jitter in a few rows can feign less.
  if (pieces.empty() || rate_beside == 0) return std::nullopt;
  const Piece whole(pieces.front().begin(), pieces.back().end());
  if (travel_of(whole) < least_travel || travel_of(whole) < much_faster * rate_beside * (duration_of(whole) + tick))
    return std::nullopt;
  // The pieces at its ends straddle the jumps, so the one that goes farthest tells the rate best.
  const Piece core = std::ranges::max(pieces, {}, travel_of);
  const double rate = travel_of(core) / std::max(duration_of(core), tick);
  if (!std::isfinite(rate)) return std::nullopt;
  return Stretch{core,
                 core,
                 travel_of(whole),
                 travel_of(whole) / rate,
                 {rate, rate},
                 core.size() + 1 < rows_for_a_rate || whole.size() < rows_for_a_rate};
}

/// Leaves out the other pieces too short to tell a rate by: the ramps between two rates, and gaps in the log.
std::vector<Stretch> find_stretches(Piece stroke, double tolerance, double tick) {
  std::vector<Stretch> stretches;
  std::vector<Piece> short_pieces;
  const auto close_short_pieces = [&](double next_rate) {
    const double rate_beside = std::max(next_rate, stretches.empty() ? 0 : stretches.back().rate());
    if (const auto fast =
            as_fast_stretch(short_pieces, rate_beside,
                            std::max(ramp_share * travel_of(stroke), tolerances_for_a_rate * tolerance), tick))
      stretches.push_back(*fast);
    short_pieces.clear();
  };
  for (const Piece piece : straight_pieces(stroke, tolerance, tick)) {
    const bool sizeable = travel_of(piece) >= least_travel_share * travel_of(stroke) ||
                          duration_of(piece) >= least_time_share * duration_of(stroke);
    const double rate = std::abs(trend_of(piece, &Reading::load).slope);
    if (piece.size() >= rows_for_a_rate && travel_of(piece) >= tolerances_for_a_rate * tolerance &&
        duration_of(piece) > ticks_for_a_rate * tick && sizeable && rate > 0) {
      close_short_pieces(rate);
      stretches.push_back({piece, piece, rate * duration_of(piece), duration_of(piece), {rate, rate}});
    } else {
      short_pieces.push_back(piece);
    }
  }
  close_short_pieces(0);
  return stretches;
}

/// Merges neighbours until only jumps remain.
void merge_similar(std::vector<Stretch>& stretches, bool with_jumps) {
  while (stretches.size() > 1) {
    const auto ratio = [&](std::size_t i) {
      return std::exp(std::abs(std::log(stretches[i].rate() / stretches[i + 1].rate())));
    };
    std::size_t closest = 0;
    for (std::size_t i = 1; i + 1 < stretches.size(); ++i) closest = ratio(i) < ratio(closest) ? i : closest;
    if (with_jumps && ratio(closest) >= least_jump(stretches.size())) return;
    Stretch& kept = stretches[closest];
    const Stretch& next = stretches[closest + 1];
    kept = {kept.first,
            next.last,
            kept.travel + next.travel,
            kept.duration + next.duration,
            {std::min(kept.rates.low, next.rates.low), std::max(kept.rates.high, next.rates.high)}};
    stretches.erase(stretches.begin() + static_cast<std::ptrdiff_t>(closest) + 1);
  }
}

/// The load at which the lines of two pieces cross, which may lie between two rows.
double load_at_jump(Piece before, Piece after) {
  const Trend a = trend_of(before, &Reading::load);
  const Trend b = trend_of(after, &Reading::load);
  const double clock = a.clock + (b.at(a.clock) - a.value) / (a.slope - b.slope);
  // Across a gap of more than a few rows and a quarter of the piece, the rate may have been anything.
  const bool adjacent = after.data() - &before.back() < 3 + std::ssize(before) / 4;
  const bool between = clock > a.clock && clock < b.clock && adjacent;
  const double load = a.at(clock);
  return between && (load - a.value) * (b.value - load) > 0 ? load : before.back().load;
}

/// The rows of the first segment that stray from its rate by more than a tenth of its length, if there is one.
Piece find_contradiction(Piece stroke, const std::vector<Segment>& segments, double tolerance, double tick) {
  const double direction = stroke.back().load < stroke.front().load ? -1 : 1;
  double start = stroke.front().load;
  for (const Segment& segment : segments) {
    const double length = direction * (segment.end - start);
    const double margin = ramp_share * length + tolerance;
    const auto first_beyond = [&](double travel) {
      return std::ranges::find_if(stroke, [&](const Reading& row) { return direction * (row.load - start) > travel; });
    };
    stroke = {first_beyond(margin), stroke.end()};
    const Piece rows(stroke.begin(), first_beyond(length - margin));
    Extent leads{unbounded, -unbounded};
    for (const Reading& row : rows) {
      const double lead = direction * row.load - segment.rate * row.clock;
      leads = {std::min(leads.low, lead), std::max(leads.high, lead)};
    }
    if (leads.size() > rate_tolerance * std::abs(length) + 2 * (tolerance + segment.rate * tick)) return rows;
    start = segment.end;
  }
  return {};
}

}  // namespace

Rates find_rates(std::span<const Reading> stroke, const Noise& noise, bool with_jumps) {
  constexpr double finest_travel = 1e-4;  // Of the stroke. It keeps a smoothly changing rate to some tens of pieces.
  const double tolerance = std::max(noise.stray, finest_travel * travel_of(stroke));
  std::vector<Stretch> stretches = find_stretches(stroke, tolerance, noise.tick);
  double covered = 0;
  for (const Stretch& stretch : stretches) covered += stretch.travel;
  if (covered <= travel_of(stroke) / 2) {
    const double rate = std::abs(trend_of(stroke, &Reading::load).slope);
    if (!(rate > 0) || std::isinf(rate)) return {};
    stretches = {{stroke, stroke, rate * duration_of(stroke), duration_of(stroke), {rate, rate}}};
  }
  merge_similar(stretches, with_jumps);
  Rates rates;
  for (std::size_t i = 0; i < stretches.size(); ++i) {
    const double end =
        i + 1 < stretches.size() ? load_at_jump(stretches[i].last, stretches[i + 1].first) : stroke.back().load;
    rates.segments.push_back({end, stretches[i].rate()});
    rates.unsteady = rates.unsteady || stretches[i].rates.high > 2 * stretches[i].rates.low;
    if (rates.uncertain.empty() && (stretches[i].unconfirmed || noise.tick > rate_tolerance * stretches[i].duration))
      rates.uncertain = {stretches[i].first.begin(), stretches[i].last.end()};
  }
  rates.contradicted = find_contradiction(stroke, rates.segments, tolerance, noise.tick);
  return rates;
}

}  // namespace tdtfit::input
