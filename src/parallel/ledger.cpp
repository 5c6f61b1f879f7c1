#include "parallel/ledger.hpp"

#include <algorithm>
#include <utility>

#include "parallel/bytes.hpp"

namespace tdtfit::parallel {
namespace {

/// Unlike ==, this takes NaN for itself.
bool same_bits(const Numbers& a, const Numbers& b) { return bytes_of(a) == bytes_of(b); }

void carry_over(Stage& saved, Stage& stage) {
  for (std::size_t id = 0; id < std::min(saved.inputs.size(), stage.inputs.size()); ++id) {
    if (same_bits(saved.inputs[id], stage.inputs[id])) stage.outputs[id] = std::move(saved.outputs[id]);
  }
}

}  // namespace

std::size_t Stage::finished() const {
  return static_cast<std::size_t>(std::ranges::count_if(outputs, &std::optional<Numbers>::has_value));
}

const Stage& Ledger::open(const std::string& name, const std::vector<Numbers>& inputs) {
  const std::size_t place = opened_++;
  Stage* saved = place < stages_.size() && stages_[place].name == name ? &stages_[place] : nullptr;
  if (saved != nullptr && std::ranges::equal(saved->inputs, inputs, same_bits)) return *saved;

  Stage stage{name, inputs, std::vector<std::optional<Numbers>>(inputs.size())};
  if (saved != nullptr) carry_over(*saved, stage);
  stages_.resize(place);
  return stages_.emplace_back(std::move(stage));
}

void Ledger::record(std::size_t id, Numbers output) {
  stages_.at(opened_ - 1).outputs.at(id) = std::move(output);
  ++recorded_;
}

}  // namespace tdtfit::parallel
