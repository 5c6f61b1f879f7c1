// Highway compiles this file once for each instruction set: include it after <hwy/foreach_target.h>.

#if defined(TDTFIT_NODE_GROUP_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TDTFIT_NODE_GROUP_INL
#undef TDTFIT_NODE_GROUP_INL
#else
#define TDTFIT_NODE_GROUP_INL
#endif

#include <algorithm>
#include <cstddef>

#include "solver/simd/math-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tdtfit::solver::HWY_NAMESPACE {

/// Walks over n nodes, a lane for each, in tables whose rows hold n values. Spare lanes repeat the last node.
class NodeGroup {
 public:
  explicit NodeGroup(std::size_t size) : size_(size) {}

  explicit operator bool() const { return first_ < size_; }
  void operator++() { first_ += lane_count; }

  std::size_t first() const { return first_; }

  Lanes get(const double* table, std::size_t row = 0) const {
    const double* from = table + row * size_ + first_;
    if (HWY_LIKELY(full())) return load(from);
    return load(padded(from, size_ - first_).data());
  }

  void put(const Lanes& lanes, double* table, std::size_t row = 0) const {
    double* to = table + row * size_ + first_;
    if (HWY_LIKELY(full())) return store(lanes, to);
    std::copy_n(values(lanes).begin(), size_ - first_, to);
  }

 private:
  bool full() const { return first_ + lane_count <= size_; }

  static HWY_NOINLINE LaneValues padded(const double* from, std::size_t count) {
    LaneValues result;
    for (std::size_t i = 0; i < lane_count; ++i) result[i] = from[std::min(i, count - 1)];
    return result;
  }

  std::size_t size_;
  std::size_t first_ = 0;
};

}  // namespace tdtfit::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
