#include "input/corrections/pace.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>

#include "input/data_request.hpp"
#include "text/strings.hpp"

namespace tdtfit::input {
namespace {

/// Readings at a steady rate. Neighbouring pieces share the reading between them.
using Piece = std::span<const Reading>;

double travel_of(Piece piece) { return std::abs(piece.back().load - piece.front().load); }
double duration_of(Piece piece) { return piece.back().clock - piece.front().clock; }

/// The last reading that one straight line from `begin` reaches while it stays within `tolerance` of all on the way,
/// or within the rounding of their stamps to `tick`.
std::size_t end_of_line(Piece readings, std::size_t begin, double tolerance, double tick) {
  const double direction = readings.back().load < readings.front().load ? -1 : 1;
  const double rounding = 1.5 * tick;
  double lowest = -unbounded;
  double highest = unbounded;
  for (std::size_t i = begin + 1; i < readings.size(); ++i) {
    const double time = readings[i].clock - readings[begin].clock;
    const double travel = direction * (readings[i].load - readings[begin].load);
    if (time + rounding <= 0) continue;
    const double slowest = travel / (time + rounding);
    lowest =
        std::max(lowest, time > 0 ? std::min(slowest, (travel - tolerance) / time) : slowest - tolerance / rounding);
    if (time > rounding) highest = std::min(highest, std::max((travel + tolerance) / time, travel / (time - rounding)));
    if (lowest > highest) return i - 1;
  }
  return readings.size() - 1;
}

std::size_t farthest_from_chord(Piece readings, std::size_t first, std::size_t last) {
  const Reading& a = readings[first];
  const Reading& b = readings[last];
  const auto distance = [&](const Reading& reading) {
    return std::abs((reading.load - a.load) * (b.clock - a.clock) - (b.load - a.load) * (reading.clock - a.clock));
  };
  const Piece between = readings.subspan(first + 1, last - first - 1);
  return first + 1 + static_cast<std::size_t>(std::ranges::max_element(between, {}, distance) - between.begin());
}

std::vector<Piece> straight_pieces(Piece readings, double tolerance, double tick = 0) {
  std::vector<Piece> pieces;
  for (std::size_t begin = 0; begin + 1 < readings.size();) {
    std::size_t end = end_of_line(readings, begin, tolerance, tick);
    // The line runs on past a corner until it has strayed by the tolerance, so look back for the corner itself.
    if (end + 1 < readings.size()) {
      const std::size_t corner = farthest_from_chord(readings, begin, end_of_line(readings, end, tolerance, tick));
      if (4 * (corner - begin) >= end - begin) end = std::min(end, corner);
    }
    pieces.push_back(readings.subspan(begin, end - begin + 1));
    begin = end;
  }
  return pieces;
}

/// A piece without the rows at its ends that lie off its middle level. Noise can put a corner a few rows astray.
Piece level_part(Piece piece, double tolerance) {
  const double level = mean_of(piece.subspan(piece.size() / 4, piece.size() / 2)).load;
  const auto is_off = [&](const Reading& reading) { return std::abs(reading.load - level) > 0.9 * tolerance; };
  while (!piece.empty() && is_off(piece.front())) piece = piece.subspan(1);
  while (!piece.empty() && is_off(piece.back())) piece = piece.first(piece.size() - 1);
  return piece;
}

bool stands_still(Piece piece) {
  if (piece.size() < 3) return false;
  // Sparse rows that creep forward, one after the other, are a slow start and no pause.
  const double direction = piece.back().load < piece.front().load ? -1 : 1;
  std::size_t advances = 0;
  for (std::size_t i = 1; i < piece.size(); ++i)
    advances += direction * (piece[i].load - piece[i - 1].load) > 0 ? 1 : 0;
  return 3 * advances <= 2 * (piece.size() - 1);
}

std::vector<Piece> find_pauses(Piece readings, double tolerance) {
  std::vector<Piece> still;
  std::vector<Piece> moving;
  for (const Piece piece : straight_pieces(readings, tolerance)) {
    const Piece level = level_part(piece, tolerance);
    if (2 * level.size() <= piece.size() || !stands_still(level)) {
      if (travel_of(piece) > 2 * tolerance) moving.push_back(piece);
    } else if (!still.empty() && level.data() - &still.back().back() < 10 &&
               travel_of({still.back().begin(), level.end()}) <= tolerance) {
      still.back() = {still.back().begin(), level.end()};
    } else {
      still.push_back(level);
    }
  }
  // A coarse or noisy reading also stands still for a while. A pause lasts longer than the rate nearby explains.
  std::erase_if(still, [&](Piece piece) {
    const auto next = std::ranges::lower_bound(moving, piece.data(), {}, &Piece::data);
    const auto explains = [&](Piece other) {
      return duration_of(piece) * travel_of(other) < 3 * tolerance * duration_of(other);
    };
    return moving.empty() || (next != moving.end() && explains(*next)) ||
           (next != moving.begin() && explains(*(next - 1)));
  });
  return still;
}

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
std::optional<Stretch> as_dash(std::span<const Piece> pieces, double rate_beside, double least_travel, double tick) {
  if (pieces.empty() || rate_beside == 0) return std::nullopt;
  const Piece whole(pieces.front().begin(), pieces.back().end());
  if (travel_of(whole) < least_travel || travel_of(whole) < 1.9 * rate_beside * (duration_of(whole) + tick))
    return std::nullopt;
  // The pieces at its ends straddle the jumps, so the one that goes farthest tells the rate best.
  const Piece core = std::ranges::max(pieces, {}, travel_of);
  const double rate = travel_of(core) / std::max(duration_of(core), tick);
  if (!std::isfinite(rate)) return std::nullopt;
  return Stretch{
      core, core, travel_of(whole), travel_of(whole) / rate, {rate, rate}, core.size() < 3 || whole.size() < 4};
}

/// Leaves out the other pieces too short to tell a rate by: the ramps between two rates, and gaps in the log.
std::vector<Stretch> find_stretches(Piece stroke, double tolerance, double tick) {
  std::vector<Stretch> stretches;
  std::vector<Piece> short_pieces;
  const auto close_short_pieces = [&](double next_rate) {
    const double rate_beside = std::max(next_rate, stretches.empty() ? 0 : stretches.back().rate());
    if (const auto dash = as_dash(short_pieces, rate_beside, std::max(0.02 * travel_of(stroke), 4 * tolerance), tick))
      stretches.push_back(*dash);
    short_pieces.clear();
  };
  for (const Piece piece : straight_pieces(stroke, tolerance, tick)) {
    const bool sizeable =
        travel_of(piece) >= 0.01 * travel_of(stroke) || duration_of(piece) >= 0.05 * duration_of(stroke);
    const double rate = std::abs(trend_of(piece, &Reading::load).slope);
    if (piece.size() >= 4 && travel_of(piece) >= 4 * tolerance && duration_of(piece) > 3.5 * tick && sizeable &&
        rate > 0) {
      close_short_pieces(rate);
      stretches.push_back({piece, piece, rate * duration_of(piece), duration_of(piece), {rate, rate}});
    } else {
      short_pieces.push_back(piece);
    }
  }
  close_short_pieces(0);
  return stretches;
}

/// Merges neighbours until only jumps remain. A few deliberate jumps may be small, but many small ones are wobble.
void merge_similar(std::vector<Stretch>& stretches, bool with_jumps) {
  while (stretches.size() > 1) {
    const auto ratio = [&](std::size_t i) {
      return std::exp(std::abs(std::log(stretches[i].rate() / stretches[i + 1].rate())));
    };
    std::size_t closest = 0;
    for (std::size_t i = 1; i + 1 < stretches.size(); ++i) closest = ratio(i) < ratio(closest) ? i : closest;
    const double least_jump = stretches.size() <= 3 ? 1.4 : stretches.size() <= 8 ? 1.9 : 4;
    if (with_jumps && ratio(closest) >= least_jump) return;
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
  const bool between = clock > a.clock && clock < b.clock && after.data() - &before.back() < 3 + std::ssize(before) / 4;
  const double load = a.at(clock);
  return between && (load - a.value) * (b.value - load) > 0 ? load : before.back().load;
}

/// The rows of the first segment that stray from its rate by more than a tenth of its length, if there is one.
Piece find_contradiction(Piece stroke, const std::vector<Segment>& segments, double tolerance, double tick) {
  const double direction = stroke.back().load < stroke.front().load ? -1 : 1;
  double start = stroke.front().load;
  for (const Segment& segment : segments) {
    const double length = direction * (segment.end - start);
    const double margin = 0.02 * length + tolerance;  // For ramps.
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
    if (leads.size() > 0.1 * std::abs(length) + 2 * (tolerance + segment.rate * tick)) return rows;
    start = segment.end;
  }
  return {};
}

}  // namespace

bool remove_pauses(Curve& curve, const Noise& scatter) {
  std::vector<Reading>& readings = curve.readings;
  std::vector<Piece> pauses = find_pauses(readings, scatter.pace);
  if (pauses.empty()) return false;
  const bool at_start = pauses.front().data() - readings.data() < 5 &&
                        travel_of({readings.data(), pauses.front().data() + 1}) <= scatter.pace;
  if (at_start) pauses.front() = {readings.data(), &pauses.front().back() + 1};
  std::vector<std::string> places;
  for (const Piece pause : pauses) {
    if (places.size() < 5) places.push_back(lines_between(pause[1], pause.back()));
  }
  curve.report("pauses", fmt::format("The {} stands still in {}. Left out: {}{}.", curve.load_name(),
                                     text::counted(pauses.size(), "pause"), text::join(places),
                                     pauses.size() > places.size() ? " and more" : ""));

  std::vector<Reading> kept;
  kept.reserve(readings.size());
  double paused = 0;
  auto pause = pauses.begin();
  for (std::size_t i = 0; i < readings.size(); ++i) {
    if (kept.empty() || pause == pauses.begin() || &readings[i] != &(pause - 1)->back()) {
      kept.push_back(readings[i]);
      kept.back().clock -= paused;
    }
    if (pause == pauses.end() || pause->data() != &readings[i]) continue;
    paused += duration_of(*pause);
    i += pause->size() - 2;
    ++pause;
  }
  if (at_start) {
    // The motion begins somewhere in the last rows of the pause.
    const Reading rest = mean_of(pauses.front().first(pauses.front().size() * 3 / 4));
    kept.front().load = rest.load;
    kept.front().response = rest.response;
  }
  readings = std::move(kept);
  return at_start;
}

Pace find_pace(std::span<const Reading> stroke, const Noise& scatter, bool with_jumps) {
  const double tolerance = std::max(scatter.pace, 1e-4 * travel_of(stroke));
  std::vector<Stretch> stretches = find_stretches(stroke, tolerance, scatter.tick);
  double covered = 0;
  for (const Stretch& stretch : stretches) covered += stretch.travel;
  if (covered <= 0.5 * travel_of(stroke)) {
    const double rate = std::abs(trend_of(stroke, &Reading::load).slope);
    if (!(rate > 0) || std::isinf(rate)) return {};
    stretches = {{stroke, stroke, rate * duration_of(stroke), duration_of(stroke), {rate, rate}}};
  }
  merge_similar(stretches, with_jumps);
  Pace pace;
  for (std::size_t i = 0; i < stretches.size(); ++i) {
    const double end =
        i + 1 < stretches.size() ? load_at_jump(stretches[i].last, stretches[i + 1].first) : stroke.back().load;
    pace.segments.push_back({end, stretches[i].rate()});
    pace.unsteady = pace.unsteady || stretches[i].rates.high > 2 * stretches[i].rates.low;
    if (pace.uncertain.empty() && (stretches[i].unconfirmed || scatter.tick > 0.1 * stretches[i].duration))
      pace.uncertain = {stretches[i].first.begin(), stretches[i].last.end()};
  }
  pace.contradicted = find_contradiction(stroke, pace.segments, tolerance, scatter.tick);
  return pace;
}

}  // namespace tdtfit::input
