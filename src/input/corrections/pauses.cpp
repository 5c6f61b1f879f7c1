#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "input/corrections/pieces.hpp"
#include "text/strings.hpp"

namespace tdtfit::input {
namespace {

constexpr double share_at_level = 0.9;           // Of the tolerance, which the rows at a corner just reach.
constexpr std::ptrdiff_t rows_of_a_corner = 10;  // Noise can break a pause in two, or hide its start for half as many.
constexpr double longer_than_explained = 3;      // Times as long as the load nearby takes to move by the tolerance.

/// A piece without the rows at its ends that lie off its middle level. Noise can put a corner a few rows astray.
Piece level_part(Piece piece, double tolerance) {
  const double level = mean_of(piece.subspan(piece.size() / 4, piece.size() / 2)).load;
  const auto is_off = [&](const Reading& reading) {
    return std::abs(reading.load - level) > share_at_level * tolerance;
  };
  while (!piece.empty() && is_off(piece.front())) piece = piece.subspan(1);
  while (!piece.empty() && is_off(piece.back())) piece = piece.first(piece.size() - 1);
  return piece;
}

/// Sparse rows that creep forward are a slow start and no pause.
bool stands_still(Piece piece) { return piece.size() >= glitch_rows && !advances(piece); }

/// At rest the response stays or relaxes. Where it grows the specimen is being loaded, though noise may hide that in
/// the load. So pieces are split there. At the start of a curve, whose zero may be false, any change is growth.
std::vector<Piece> split_at_growth(const std::vector<Piece>& pieces, Piece readings, const Noise& noise) {
  constexpr double deviations = 8;       // Of one reading. A million differences stay within it.
  constexpr double least_share = 0.005;  // Of the range of the response.
  if (pieces.empty()) return {};
  const double tolerance =
      std::max(deviations * noise.response, least_share * extent_of(readings, &Reading::response).size());
  std::vector<Piece> parts;
  for (Piece piece : pieces) {
    const bool at_start = piece.data() - readings.data() < rows_of_a_corner / 2;
    while (!piece.empty()) {
      const double level = piece.front().response;
      const auto grown = std::ranges::find_if(piece, [&](const Reading& reading) {
        return (at_start ? std::abs(reading.response - level) : std::abs(reading.response) - std::abs(level)) >
               tolerance;
      });
      if (const Piece part(piece.begin(), grown); stands_still(part)) parts.push_back(part);
      piece = {grown, piece.end()};
    }
  }
  return parts;
}

std::vector<Piece> find_pauses(Piece readings, const Noise& noise) {
  const double tolerance = noise.stray;
  std::vector<Piece> still;
  std::vector<Piece> moving;
  for (const Piece piece : straight_pieces(readings, tolerance)) {
    const Piece level = level_part(piece, tolerance);
    if (2 * level.size() <= piece.size() || !stands_still(level)) {
      if (travel_of(piece) > 2 * tolerance) moving.push_back(piece);
    } else if (!still.empty() && level.data() - &still.back().back() < rows_of_a_corner &&
               travel_of({still.back().begin(), level.end()}) <= tolerance) {
      still.back() = {still.back().begin(), level.end()};
    } else {
      still.push_back(level);
    }
  }
  still = split_at_growth(still, readings, noise);
  // A coarse or noisy reading also stands still for a while. A pause lasts longer than the rate nearby explains.
  std::erase_if(still, [&](Piece piece) {
    const auto next = std::ranges::lower_bound(moving, piece.data(), {}, &Piece::data);
    const auto explains = [&](Piece other) {
      return duration_of(piece) * travel_of(other) < longer_than_explained * tolerance * duration_of(other);
    };
    return moving.empty() || (next != moving.end() && explains(*next)) ||
           (next != moving.begin() && explains(*(next - 1)));
  });
  return still;
}

}  // namespace

void remove_pauses(Curve& curve) {
  const Noise& noise = curve.noise;
  std::vector<Reading>& readings = curve.readings;
  std::vector<Piece> pauses = find_pauses(readings, noise);
  if (pauses.empty()) return;
  const bool at_start = pauses.front().data() - readings.data() < rows_of_a_corner / 2 &&
                        travel_of({readings.data(), pauses.front().data() + 1}) <= noise.stray;
  if (at_start) pauses.front() = {readings.data(), &pauses.front().back() + 1};
  std::vector<std::string> places;
  for (const Piece pause : pauses) {
    places.push_back(lines_between(pause[1], pause.back()));
    const auto begin = static_cast<std::size_t>(pause.data() - readings.data());
    curve.mark(begin == 0 ? Phase::lead_in : Phase::hold, begin + 1, begin + pause.size(), false);
  }
  curve.report(Correction::pauses, fmt::format("The {} stands still in {}. Left out: {}.", curve.load_name(),
                                               text::counted(pauses.size(), "pause"), first_few(places)));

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
  if (at_start && !curve.rest) curve.rest = average_rest(pauses.front(), noise, kept.front());
  readings = std::move(kept);
}

}  // namespace tdtfit::input
