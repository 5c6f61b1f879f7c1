#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "tdtfit/result.hpp"

namespace tdtfit::store {

/// The text of result.json: the answer without curves or profiles. Equal results give equal bytes.
std::string result_json(const Result& result);

/// The whole result for a checkpoint, as CBOR: unlike JSON text it keeps infinities, and names that are not UTF-8.
std::vector<std::uint8_t> encode_result(const Result& result);

/// Fields that are missing keep their defaults, and unknown ones are ignored. Throws std::runtime_error if damaged.
Result decode_result(std::span<const std::uint8_t> bytes);

}  // namespace tdtfit::store
