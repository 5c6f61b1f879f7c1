#include "input/corrections/loading.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

namespace tdtfit::input {
namespace {

constexpr double surely_loaded = 0.6;  // Of the record's level.
constexpr double least_work = 0.02;    // Of the largest episode's.

/// The first response, if the test leads quickly from it toward zero or through zero, and never returns. No metal
/// softens so, and the cell's zero is then false by more than the load. Otherwise zero.
double far_zero(Readings log) {
  constexpr double quickly = 0.02;    // Of the travel.
  constexpr double clear_move = 0.2;  // Of the range of the response.
  const Reading& first = log.front();
  const double sign = first.response < 0 ? -1 : 1;
  const auto travel = [&](const Reading& reading) { return std::abs(reading.load - first.load); };
  const auto height = [&](const Reading& reading) { return sign * reading.response; };
  const auto beyond = [&](double load) {
    return std::ranges::find_if(log, [&](const Reading& reading) { return travel(reading) >= load; });
  };
  const double clear = clear_move * extent_of(log, &Reading::response).size();
  if (height(first) < clear) return 0;
  const double length = travel(std::ranges::max(log, {}, travel));
  const Readings half(log.begin(), beyond(length / 2) + 1);
  const bool one_way = height(std::ranges::min(half, {}, height)) > height(half.back()) - clear &&
                       height(std::ranges::max(half, {}, height)) < height(first) + clear;
  const bool logged_late = first.load * log[1].load > 0 && std::abs(first.load) < 2 * travel(log[1]);
  const bool moves = height(*beyond(quickly * length)) < height(first) - clear || height(*beyond(length)) < -clear;
  return one_way && moves && !logged_late ? first.response : 0;
}

/// The work that is done on the specimen in each step of a record.
class Work {
 public:
  explicit Work(Readings log) : log_(log), zero_(far_zero(log)) {
    // The few longest steps may be glitches, or a gauge that is zeroed. They count as no longer than the next.
    constexpr std::size_t wild_steps = 10;
    longest_step_ = nth_largest(log.size() - 1, std::min(wild_steps, log.size() / 2),
                                [&](std::size_t i) { return std::abs(log[i + 1].load - log[i].load); });
    if (longest_step_ == 0) longest_step_ = unbounded;
    // A specimen takes work, whichever signs the file gives to the load and the response.
    const Total forward = over(0, log.size());
    const Total backward = over(0, log.size(), -1);
    sign_ = backward.work > forward.work ? -1 : 1;
    level_ = (sign_ < 0 ? backward : forward).level;
  }

  double sign() const { return sign_; }
  double level() const { return level_; }
  double response(std::size_t i) const { return log_[i].response - zero_; }
  double operator[](std::size_t i) const {
    if (i == 0) return 0;
    const double step = std::clamp(log_[i].load - log_[i - 1].load, -longest_step_, longest_step_);
    return sign_ * step * std::midpoint(response(i - 1), response(i));
  }

  struct Total {
    double work = 0;
    double level = 0;
  };

  /// At the reading by which the most has been done. An elastic unloading gives it back afterwards.
  Total over(std::size_t begin, std::size_t end, double sign = 1) const {
    double most = 0;
    double at_most = 0;
    double work = 0;
    double moment = 0;
    for (std::size_t i = begin; i < end; ++i) {
      const double step = sign * (*this)[i];
      work += step;
      moment += step * std::abs(response(i));
      if (work > most) at_most = moment;
      most = std::max(most, work);
    }
    return {most, most > 0 ? std::abs(at_most) / most : 0};
  }

 private:
  Readings log_;
  double zero_;
  double longest_step_ = 0;
  double sign_ = 1;
  double level_ = 0;
};

std::size_t find_anchor(const Work& work, const Episode& first, double total) {
  constexpr double begun = 0.005;  // Of the episode's work. A high preload does less, and so does its jitter.
  const double least = begun * total;
  std::size_t i = first.begin;
  for (double done = 0; i + 1 < first.end; ++i) {
    done = std::max(0.0, done + work[i]);
    if (done >= least && std::abs(work.response(i)) >= surely_loaded * first.level) break;
  }
  return i;
}

/// The first reading that has covered a share of the travel.
const Reading& reading_at(Readings rows, double share) {
  const double travel = rows.back().load - rows.front().load;
  return *std::find_if(rows.begin(), rows.end() - 1, [&](const Reading& row) {
    return (row.load - rows.front().load) * travel >= share * travel * travel;
  });
}

/// The pace in the middle half of the travel, which leaves out a hold at either end.
double pace_of(Readings rows) {
  const double travel = rows.back().load - rows.front().load;
  const double time = reading_at(rows, 0.75).clock - reading_at(rows, 0.25).clock;
  const double whole_time = rows.back().clock - rows.front().clock;
  return time > 0 ? std::abs(travel) / 2 / time : whole_time > 0 ? std::abs(travel) / whole_time : 0;
}

/// A specimen that cools under the ram takes load again, and shrinks against it.
bool is_quench(const Curve& curve, const Episode& before, const Episode& after) {
  const auto rows = [&](const Episode& each) { return Readings(curve.readings).first(each.end).subspan(each.begin); };
  const auto travel = [&](const Episode& each) { return std::abs(rows(each).back().load - rows(each).front().load); };
  return curve.kind == TestKind::uniaxial && after.sign == before.sign &&
         travel(after) < most_shrinkage(travel(before)) &&
         (has_cooled(curve, before.begin, after.end - 1) || !resumes_test(curve, rows(before), rows(after)));
}

}  // namespace

bool has_cooled(const Curve& curve, std::size_t from, std::size_t to, double times) {
  constexpr double stray = 50;  // K.
  const auto before = curve.temperatures.at(curve.readings[from]);
  const auto after = curve.temperatures.at(curve.readings[to]);
  return before && after && *before - *after > times * stray;
}

bool resumes_test(const Curve& curve, Readings earlier, Readings later) {
  constexpr double levelled = 0.9;        // Of its peak, halfway. The stress of a quench still climbs there.
  constexpr double most_hardened = 1.25;  // Of the earlier peak.
  if (curve.timed) return pace_of(later) > standing_pace * pace_of(earlier);
  const double peak = extent_of(later, &Reading::response).magnitude();
  return std::abs(reading_at(later, 0.5).response) > levelled * peak &&
         peak < most_hardened * extent_of(earlier, &Reading::response).magnitude();
}

MainLoading find_main_loading(const Curve& curve, bool any_start) {
  const Readings log = curve.readings;
  const Work work(log);
  const double level = work.level();

  struct Candidate {
    Episode episode;
    double work;
    bool high;
  };
  std::vector<Candidate> candidates;
  double most = 0;
  for (std::size_t begin = 0, end = 0; begin < log.size(); begin = end = std::max(end, begin + 1)) {
    const double sign = work.response(begin) < 0 ? -1 : 1;
    const double high = (any_start && candidates.empty() ? 2 * unloaded_share : surely_loaded) * level;
    std::size_t high_rows = 0;
    for (; end < log.size() && sign * work.response(end) > unloaded_share * level; ++end)
      high_rows += sign * work.response(end) > high + curve.noise.response_tolerance() ? 1 : 0;
    const Work::Total total = work.over(begin, end);
    const bool counts = high_rows > glitch_rows && total.work > level * curve.noise.jitter;
    most = std::max(most, total.work);
    if (counts || total.work > least_work * most)
      candidates.push_back({{begin, end, sign, total.level}, total.work, counts});
  }
  std::erase_if(candidates, [&](const Candidate& each) { return !each.high && each.work < least_work * most; });
  if (candidates.empty())
    candidates.push_back({{0, log.size(), log.back().response < 0 ? -1.0 : 1.0, level}, 0, false});
  while (candidates.size() > 1 && is_quench(curve, candidates.end()[-2].episode, candidates.back().episode))
    candidates.pop_back();

  MainLoading loading{.first = candidates.front().episode, .last = candidates.back().episode};
  loading.signs = {work.sign() * loading.first.sign, loading.first.sign};
  loading.anchor = find_anchor(work, loading.first, candidates.front().work);
  loading.last.sign *= loading.first.sign;
  loading.first.sign = 1;
  return loading;
}

}  // namespace tdtfit::input
