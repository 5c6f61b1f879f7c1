#pragma once

#include <filesystem>
#include <string>
#include <string_view>

// All of these throw std::system_error, with the path and the cause.

namespace tdtfit::store {

std::string read_file(const std::filesystem::path& file);

/// Writes a file and waits until it is on the disk. A failure leaves no file, and names `purpose` in its place.
void write_synced(const std::filesystem::path& file, std::string_view content, const std::filesystem::path& purpose);

/// Waits until the renames in a folder are on the disk.
void sync_folder(const std::filesystem::path& folder);

/// Replaces a file so that readers and crashes see either the old content or the new.
void replace_file(const std::filesystem::path& file, std::string_view content);

/// The failure to write `file`, with the remedy if the disk is full.
[[noreturn]] void throw_write_error(int error_number, const std::filesystem::path& file);

}  // namespace tdtfit::store
