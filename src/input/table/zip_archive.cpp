#include "input/table/zip_archive.hpp"

#include <fmt/format.h>
#include <zip.h>

#include <algorithm>
#include <utility>

#include "input/limits.hpp"
#include "tdtfit/errors.hpp"
#include "text/strings.hpp"

namespace tdtfit::input {

ZipArchive::ZipArchive(std::string_view bytes, std::string file)
    : file_(std::move(file)), archive_(nullptr, zip_discard) {
  zip_source_t* source = zip_source_buffer_create(bytes.data(), bytes.size(), 0, nullptr);
  if (source != nullptr) archive_.reset(zip_open_from_source(source, ZIP_RDONLY, nullptr));
  if (!archive_) {
    zip_source_free(source);
    refuse_as_damaged("its table of contents cannot be read");
  }
  zip_uint64_t claimed = 0;
  for (zip_int64_t i = 0; i < zip_get_num_entries(archive_.get(), 0); ++i) {
    zip_stat_t entry;
    if (zip_stat_index(archive_.get(), static_cast<zip_uint64_t>(i), 0, &entry) != 0) continue;
    claimed += std::min<zip_uint64_t>(entry.size, max_unpacked_bytes + 1);
  }
  if (claimed > max_unpacked_bytes) refuse_as_too_large();
}

bool ZipArchive::contains(const std::string& part) const {
  return zip_name_locate(archive_.get(), part.c_str(), ZIP_FL_NOCASE) >= 0;
}

void ZipArchive::unpack(const std::string& part, const std::function<void(std::string_view)>& take) {
  const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> entry(zip_fopen(archive_.get(), part.c_str(), ZIP_FL_NOCASE),
                                                                zip_fclose);
  zip_stat_t claimed;
  if (!entry || zip_stat(archive_.get(), part.c_str(), ZIP_FL_NOCASE, &claimed) != 0) {
    refuse_as_damaged(fmt::format("its part {} cannot be opened", text::in_quotes(part)));
  }
  // Several sheets may point at one part, so the sum of the claims is not yet a bound.
  unpacked_ += claimed.size;
  if (unpacked_ > max_unpacked_bytes) refuse_as_too_large();
  std::string block(std::size_t{1} << 16U, '\0');
  zip_uint64_t left = claimed.size;
  while (const zip_int64_t count = zip_fread(entry.get(), block.data(), block.size())) {
    if (count < 0 || std::cmp_greater(count, left))
      refuse_as_damaged(fmt::format("its part {} does not unpack as it claims", text::in_quotes(part)));
    left -= static_cast<zip_uint64_t>(count);
    take(std::string_view(block).substr(0, static_cast<std::size_t>(count)));
  }
}

void ZipArchive::refuse_as_damaged(std::string_view why) const {
  throw InputError(fmt::format("{}: is not a sound .xlsx workbook: {}. Save it again as .xlsx or CSV", file_, why));
}

void ZipArchive::refuse_as_too_large() const {
  throw InputError(fmt::format("{}: unpacks to more than the limit of {} MB. Save the sheet alone, as CSV", file_,
                               max_unpacked_bytes / megabyte));
}

}  // namespace tdtfit::input
