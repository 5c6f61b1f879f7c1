#pragma once

#include <cstdint>
#include <cstring>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

// Messages between ranks, which all run one binary and so share a byte order.

namespace tdtfit::parallel {

template <class T>
std::string_view bytes_of(const std::vector<T>& items) {
  return {reinterpret_cast<const char*>(items.data()), items.size() * sizeof(T)};
}

/// FNV-1a, to notice that two sequences differ.
class Fingerprint {
 public:
  Fingerprint& add(std::string_view bytes) {
    for (const char byte : bytes) mix(static_cast<unsigned char>(byte));
    mix(bytes.size());
    return *this;
  }
  std::uint64_t value() const { return value_; }

 private:
  void mix(std::uint64_t word) { value_ = (value_ ^ word) * 0x100000001b3; }

  std::uint64_t value_ = 0xcbf29ce484222325;
};

class Packer {
 public:
  Packer& integer(std::uint64_t value) {
    bytes_.append(reinterpret_cast<const char*>(&value), sizeof value);
    return *this;
  }
  Packer& numbers(const std::vector<double>& values) {
    integer(values.size()).bytes_.append(bytes_of(values));
    return *this;
  }
  std::string take() { return std::move(bytes_); }

 private:
  std::string bytes_;
};

class Unpacker {
 public:
  explicit Unpacker(std::string_view bytes) : bytes_(bytes) {}

  std::uint64_t integer() {
    std::uint64_t value = 0;
    copy(&value, sizeof value);
    return value;
  }
  std::vector<double> numbers() {
    std::vector<double> values(integer());
    if (!values.empty()) copy(values.data(), values.size() * sizeof(double));
    return values;
  }

 private:
  void copy(void* target, std::size_t size) {
    if (size > bytes_.size()) throw std::logic_error("a message between ranks is cut short");
    std::memcpy(target, bytes_.data(), size);
    bytes_.remove_prefix(size);
  }

  std::string_view bytes_;
};

}  // namespace tdtfit::parallel
