#include "store/hdf5.hpp"

#include <fmt/format.h>
#include <hdf5.h>
#include <zlib.h>

#include <array>
#include <type_traits>
#include <utility>

#include "store/files.hpp"

namespace tdtfit::store::hdf5 {
namespace {

static_assert(std::is_same_v<hid_t, std::int64_t>, "HDF5 1.10 or later is needed");

constexpr const char* checksum_name = "crc32";

void check(std::int64_t status, std::string_view subject) {
  if (status < 0) throw Error(fmt::format("HDF5 cannot access '{}'", subject));
}

/// Files in memory need distinct names, which no file on a disk may have.
std::string unused_name() {
  static unsigned long count = 0;
  return fmt::format("/dev/null/tdtfit-{}", ++count);
}

Handle memory_access() {
  // After reading a damaged file, HDF5's own clean-up at exit complains at length.
  H5dont_atexit();
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  Handle access(H5Pcreate(H5P_FILE_ACCESS), "file access");
  check(H5Pset_fapl_core(access.id(), std::size_t{1} << 18, false), "memory");
  // The format of HDF5 1.8 is the oldest with checksums on its structure.
  check(H5Pset_libver_bounds(access.id(), H5F_LIBVER_V18, H5F_LIBVER_V18), "format");
  return access;
}

Handle scalar_space() { return {H5Screate(H5S_SCALAR), "shape"}; }

Handle array_space(std::size_t count, std::size_t columns = 0) {
  const std::array<hsize_t, 2> shape{columns > 0 ? count / columns : count, columns};
  return {H5Screate_simple(columns > 0 ? 2 : 1, shape.data(), nullptr), "shape"};
}

Handle text_type(std::size_t size) {
  Handle type(H5Tcopy(H5T_C_S1), "text");
  check(H5Tset_size(type.id(), size), "text");
  check(H5Tset_cset(type.id(), H5T_CSET_UTF8), "text");
  if (size != H5T_VARIABLE) check(H5Tset_strpad(type.id(), H5T_STR_NULLPAD), "text");
  return type;
}

void write_attribute(hid_t owner, const std::string& name, hid_t type, const void* value) {
  const Handle attribute(H5Acreate2(owner, name.c_str(), type, scalar_space().id(), H5P_DEFAULT, H5P_DEFAULT), name);
  check(H5Awrite(attribute.id(), type, value), name);
}

void write_label(hid_t owner, const std::string& name, const std::string& text) {
  const char* characters = text.c_str();
  write_attribute(owner, name, text_type(H5T_VARIABLE).id(), static_cast<const void*>(&characters));
}

std::size_t size_of(const Handle& space) {
  const hssize_t count = H5Sget_simple_extent_npoints(space.id());
  check(count, "shape");
  return static_cast<std::size_t>(count);
}

std::uint64_t read_attribute(hid_t owner, const std::string& name) {
  const Handle attribute(H5Aopen(owner, name.c_str(), H5P_DEFAULT), name);
  if (size_of({H5Aget_space(attribute.id()), name}) != 1) throw Error(fmt::format("'{}' is not one number", name));
  std::uint64_t value = 0;
  check(H5Aread(attribute.id(), H5T_NATIVE_UINT64, &value), name);
  return value;
}

template <class Items>
std::uint64_t checksum(const Items& items) {
  return crc32_z(0, reinterpret_cast<const Bytef*>(items.data()), items.size() * sizeof(*items.data()));
}

template <class Items>
Handle write_dataset(hid_t group, const std::string& name, hid_t type, const Handle& space, const Items& items) {
  const Handle creation(H5Pcreate(H5P_DATASET_CREATE), name);
  check(H5Pset_obj_track_times(creation.id(), false), name);
  Handle dataset(H5Dcreate2(group, name.c_str(), type, space.id(), H5P_DEFAULT, creation.id(), H5P_DEFAULT), name);
  if (!items.empty()) check(H5Dwrite(dataset.id(), type, H5S_ALL, H5S_ALL, H5P_DEFAULT, items.data()), name);
  const std::uint64_t sum = checksum(items);
  write_attribute(dataset.id(), checksum_name, H5T_NATIVE_UINT64, &sum);
  return dataset;
}

Handle open_dataset(hid_t group, const std::string& name) { return {H5Dopen2(group, name.c_str(), H5P_DEFAULT), name}; }

template <class Items>
Items read_dataset(const Handle& dataset, const std::string& name, hid_t type) {
  const std::size_t bytes = size_of({H5Dget_space(dataset.id()), name}) * H5Tget_size(type);
  Items items(bytes / sizeof(typename Items::value_type), 0);
  if (!items.empty()) check(H5Dread(dataset.id(), type, H5S_ALL, H5S_ALL, H5P_DEFAULT, items.data()), name);
  if (checksum(items) != read_attribute(dataset.id(), checksum_name)) {
    throw Error(fmt::format("'{}' does not match its checksum", name));
  }
  return items;
}

}  // namespace

Handle::Handle(std::int64_t id, std::string_view subject) : id_(id) { check(id, subject); }

Handle::Handle(Handle&& other) noexcept : id_(std::exchange(other.id_, H5I_INVALID_HID)) {}

Handle::~Handle() {
  if (id_ >= 0) H5Idec_ref(id_);
}

Group Group::create_group(const std::string& name) const {
  const Handle creation(H5Pcreate(H5P_GROUP_CREATE), name);
  check(H5Pset_obj_track_times(creation.id(), false), name);
  return Group({H5Gcreate2(id(), name.c_str(), H5P_DEFAULT, creation.id(), H5P_DEFAULT), name});
}

Group Group::group(const std::string& name) const { return Group({H5Gopen2(id(), name.c_str(), H5P_DEFAULT), name}); }

bool Group::has(const std::string& name) const {
  const htri_t found = H5Lexists(id(), name.c_str(), H5P_DEFAULT);
  check(found, name);
  return found > 0;
}

void Group::write(const std::string& name, std::span<const double> values, const std::string& unit,
                  std::size_t columns) const {
  const Handle dataset = write_dataset(id(), name, H5T_NATIVE_DOUBLE, array_space(values.size(), columns), values);
  write_label(dataset.id(), "unit", unit);
}

void Group::write_number(const std::string& name, double value, const std::string& unit) const {
  const Handle dataset = write_dataset(id(), name, H5T_NATIVE_DOUBLE, scalar_space(), std::array{value});
  write_label(dataset.id(), "unit", unit);
}

void Group::write_integers(const std::string& name, std::span<const std::int64_t> values) const {
  write_dataset(id(), name, H5T_NATIVE_INT64, array_space(values.size()), values);
}

void Group::write_bytes(const std::string& name, std::span<const std::uint8_t> bytes) const {
  write_dataset(id(), name, H5T_NATIVE_UINT8, array_space(bytes.size()), bytes);
}

void Group::write_text(const std::string& name, std::string_view text) const {
  // HDF5 has no text of length zero, so every text ends in one padding byte.
  const std::string padded = std::string(text) + '\0';
  write_dataset(id(), name, text_type(padded.size()).id(), scalar_space(), padded);
}

std::vector<double> Group::read(const std::string& name) const {
  return read_dataset<std::vector<double>>(open_dataset(id(), name), name, H5T_NATIVE_DOUBLE);
}

double Group::read_number(const std::string& name) const {
  const std::vector<double> values = read(name);
  if (values.size() != 1) throw Error(fmt::format("'{}' is not one number", name));
  return values.front();
}

std::vector<std::int64_t> Group::read_integers(const std::string& name) const {
  return read_dataset<std::vector<std::int64_t>>(open_dataset(id(), name), name, H5T_NATIVE_INT64);
}

std::vector<std::uint8_t> Group::read_bytes(const std::string& name) const {
  return read_dataset<std::vector<std::uint8_t>>(open_dataset(id(), name), name, H5T_NATIVE_UINT8);
}

std::string Group::read_text(const std::string& name) const {
  const Handle dataset = open_dataset(id(), name);
  const std::size_t size = H5Tget_size(Handle(H5Dget_type(dataset.id()), name).id());
  auto text = read_dataset<std::string>(dataset, name, text_type(size).id());
  if (!text.empty()) text.pop_back();
  return text;
}

void Group::set_attribute(const std::string& name, std::uint64_t value) const {
  write_attribute(id(), name, H5T_NATIVE_UINT64, &value);
}

std::uint64_t Group::attribute(const std::string& name) const { return read_attribute(id(), name); }

void Group::label(const std::string& name, const std::string& text) const { write_label(id(), name, text); }

File File::create() {
  const Handle access = memory_access();
  return File({H5Fcreate(unused_name().c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, access.id()), "a new file"});
}

File File::from_image(std::string_view image) {
  const Handle access = memory_access();
  // HDF5 copies the image, and only lacks the const.
  const bool taken = H5Pset_file_image(access.id(), const_cast<char*>(image.data()), image.size()) >= 0;
  const hid_t file = taken ? H5Fopen(unused_name().c_str(), H5F_ACC_RDONLY, access.id()) : H5I_INVALID_HID;
  if (file < 0) throw Error("it is cut short, or is not an HDF5 file");
  return File({file, "the file"});
}

std::string File::image() const {
  check(H5Fflush(id(), H5F_SCOPE_GLOBAL), "the file");
  const ssize_t size = H5Fget_file_image(id(), nullptr, 0);
  check(size, "the file");
  // Asked for the bytes too, HDF5 1.10 edits the superblock and leaves its checksum wrong. So take the driver's own.
  void* memory = nullptr;
  check(H5Fget_vfd_handle(id(), H5P_DEFAULT, &memory), "the file");
  return {*static_cast<char**>(memory), static_cast<std::size_t>(size)};
}

void File::save(const std::filesystem::path& file) const { replace_file(file, image()); }

}  // namespace tdtfit::store::hdf5
