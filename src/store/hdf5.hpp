#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

// HDF5 files that are built and read in memory. So the library never meets a full disk, a file lock or a half-written
// file. HDF5 checksums the structure and the attributes, and each dataset carries a `crc32` attribute for its values.

namespace tdtfit::store::hdf5 {

/// Something is missing, damaged or of the wrong type.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Owns any HDF5 identifier.
class Handle {
 public:
  /// Throws Error, naming `subject`, if the call that returned `id` failed.
  Handle(std::int64_t id, std::string_view subject);
  Handle(Handle&& other) noexcept;
  Handle(const Handle&) = delete;
  Handle& operator=(const Handle&) = delete;
  Handle& operator=(Handle&&) = delete;
  ~Handle();

  std::int64_t id() const { return id_; }

 private:
  std::int64_t id_;
};

/// Names are the program's own, since HDF5 gives '/' and '.' a meaning. A user's text belongs in a label or dataset.
class Group {
 public:
  Group create_group(const std::string& name) const;
  Group group(const std::string& name) const;
  bool has(const std::string& name) const;

  /// A dataset with a `unit` attribute ("1" if dimensionless). With `columns` it is a table, row after row.
  void write(const std::string& name, std::span<const double> values, const std::string& unit,
             std::size_t columns = 0) const;
  void write_number(const std::string& name, double value, const std::string& unit) const;
  void write_integers(const std::string& name, std::span<const std::int64_t> values) const;
  void write_bytes(const std::string& name, std::span<const std::uint8_t> bytes) const;
  void write_text(const std::string& name, std::string_view text) const;

  std::vector<double> read(const std::string& name) const;
  double read_number(const std::string& name) const;
  std::vector<std::int64_t> read_integers(const std::string& name) const;
  std::vector<std::uint8_t> read_bytes(const std::string& name) const;
  std::string read_text(const std::string& name) const;

  void set_attribute(const std::string& name, std::uint64_t value) const;
  std::uint64_t attribute(const std::string& name) const;
  /// A text attribute for people and their scripts. HDF5 keeps no checksum of it, so the program never reads it back.
  void label(const std::string& name, const std::string& text) const;

 protected:
  explicit Group(Handle handle) : handle_(std::move(handle)) {}
  std::int64_t id() const { return handle_.id(); }

 private:
  Handle handle_;
};

/// The root group. It must outlive the groups in it.
class File : public Group {
 public:
  static File create();
  static File from_image(std::string_view image);

  /// The bytes of the file.
  std::string image() const;
  /// Replaces `file` atomically. Throws std::system_error.
  void save(const std::filesystem::path& file) const;

 private:
  using Group::Group;
};

}  // namespace tdtfit::store::hdf5
