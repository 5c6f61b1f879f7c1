#include "store/run_folder.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <utility>

#include "store/files.hpp"
#include "tdtfit/errors.hpp"

namespace tdtfit::store {
namespace {

namespace fs = std::filesystem;

fs::file_type type_of(const fs::path& path) {
  std::error_code ignored;
  return fs::status(path, ignored).type();
}

bool is_file(const fs::path& path) { return type_of(path) == fs::file_type::regular; }

/// Empty if the file is missing or damaged, and `problem` then says which.
std::optional<Checkpoint> try_to_load(const fs::path& file, std::string& problem) {
  try {
    if (is_file(file)) return decode_checkpoint(read_file(file));
    problem = fmt::format("{} is missing", file.string());
  } catch (const NewerFormat& error) {
    throw InputError(fmt::format("{} {}. Open it with the newer version.", file.string(), error.what()));
  } catch (const std::system_error& error) {
    if (error.code() == std::errc::permission_denied) throw InputError(error.what());
    problem = error.what();
  } catch (const std::runtime_error& error) {
    problem = fmt::format("{} is damaged ({})", file.string(), error.what());
  }
  return std::nullopt;
}

fs::path created(fs::path folder) {
  std::error_code error;
  fs::create_directories(folder, error);
  if (error == std::errc::no_space_on_device) throw_write_error(error.value(), folder);
  if (!error && ::access(folder.c_str(), W_OK | X_OK) != 0) error.assign(errno, std::generic_category());
  if (!error) return folder;
  throw InputError(
      fmt::format("cannot write to the folder '{}': {}. Choose another one.", folder.string(), error.message()));
}

void rename_file(const fs::path& from, const fs::path& to) {
  if (std::rename(from.c_str(), to.c_str()) != 0) throw_write_error(errno, to);
}

/// A write that fails because the lock was taken away should say so.
void under(const RunLock& lock, const std::function<void()>& write) {
  try {
    write();
  } catch (const std::system_error&) {
    lock.renew();
    throw;
  }
}

}  // namespace

std::string revision_name(std::uint64_t revision) { return fmt::format("checkpoint.revision-{}.h5", revision); }

fs::path folder_of(const fs::path& run) {
  if (!is_file(run)) return run;
  return run.has_parent_path() ? run.parent_path() : ".";
}

bool has_checkpoint(const fs::path& folder) {
  return is_file(folder / checkpoint_name) || is_file(folder / previous_checkpoint_name);
}

Checkpoint load_checkpoint(const fs::path& run) {
  if (!is_file(run) && !has_checkpoint(run)) {
    throw InputError(
        fmt::format("{} is not a run: {}. Name a folder that 'tdtfit fit' has written.", run.string(),
                    type_of(run) == fs::file_type::not_found ? "it does not exist" : "it has no checkpoint.h5"));
  }
  const fs::path newest = is_file(run) ? run : run / checkpoint_name;
  std::string problem;
  if (std::optional<Checkpoint> checkpoint = try_to_load(newest, problem)) return std::move(*checkpoint);

  const fs::path previous = newest.parent_path() / previous_checkpoint_name;
  std::string ignored;
  std::optional<Checkpoint> checkpoint;
  if (newest.filename() == checkpoint_name) checkpoint = try_to_load(previous, ignored);
  if (!checkpoint) {
    throw InputError(fmt::format(
        "{}, and there is no sound checkpoint before it. Restore a copy, or fit again with --overwrite.", problem));
  }
  checkpoint->run.warnings.push_back(
      fmt::format("{}. Falling back to the checkpoint before it, {}.", problem, previous.string()));
  return std::move(*checkpoint);
}

std::optional<Checkpoint> load_extension(const fs::path& run, std::vector<std::string>& warnings) {
  if (is_file(run) && run.filename() != checkpoint_name) return std::nullopt;
  const fs::path file = folder_of(run) / extension_name;
  std::string problem;
  std::optional<Checkpoint> extension = try_to_load(file, problem);
  if (extension) extension->run.progress.finished = false;
  if (!extension && is_file(file))
    warnings.push_back(problem + ". The extension is lost, but not the finished result.");
  return extension;
}

RunFolder::RunFolder(fs::path path, const std::function<void()>& waiting)
    : path_(created(std::move(path))), lock_(path_, waiting) {}

std::optional<Checkpoint> RunFolder::load() {
  if (!has_checkpoint(path_)) return std::nullopt;
  Checkpoint checkpoint = load_checkpoint(path_);
  newest_is_sound_ = checkpoint.run.warnings.empty();
  if (checkpoint.run.progress.finished) finished_revision_ = checkpoint.revision;
  return checkpoint;
}

void RunFolder::save(const Checkpoint& checkpoint) {
  under(lock_, [&] {
    if (finished_revision_) {
      rename_file(draft(extension_name, encode_checkpoint(checkpoint)), path_ / extension_name);
      extending_ = true;
      sync_folder(path_);
    } else {
      remove(extension_name);  // It belongs to a checkpoint that is gone.
      replace_checkpoint(draft(checkpoint_name, encode_checkpoint(checkpoint)));
    }
  });
}

void RunFolder::write_partial(const std::vector<Output>& outputs) const {
  if (finished_revision_) return;
  under(lock_, [&] {
    draft(outputs);
    put_in_place(outputs);
  });
}

void RunFolder::finish(const Checkpoint& checkpoint, const std::vector<Output>& outputs) {
  under(lock_, [&] {
    draft(outputs);
    if (finished_revision_ && newest_is_sound_ && !extending_) return put_in_place(outputs);
    fs::path successor = draft(checkpoint_name, encode_checkpoint(checkpoint));
    if (extending_) {
      // By way of the extension's name, so that one rename both ends the extension and replaces the checkpoint.
      rename_file(successor, path_ / extension_name);
      successor = path_ / extension_name;
      // The old result may have been published, and tasks of another revision can end elsewhere.
      if (newest_is_sound_ && !checkpoint.compared && finished_revision_ != checkpoint.revision) {
        keep_checkpoint_as(revision_name(finished_revision_.value()));
      }
    }
    put_in_place(outputs);
    replace_checkpoint(successor);
  });
  finished_revision_ = checkpoint.revision;
  extending_ = false;
}

void RunFolder::remove(const std::string& name) const {
  if (!is_file(path_ / name)) return;
  const fs::path bin = lock_.draft_folder() / "removed";
  under(lock_, [&] { rename_file(path_ / name, bin); });
  ::unlink(bin.c_str());
}

fs::path RunFolder::draft(const std::string& name, std::string_view content) const {
  fs::path file = lock_.draft_folder() / name;
  write_synced(file, content, path_ / name);
  return file;
}

void RunFolder::draft(const std::vector<Output>& outputs) const {
  for (const auto& [name, content] : outputs) {
    if (!content.empty()) draft(name, content);
  }
}

void RunFolder::put_in_place(const std::vector<Output>& outputs) const {
  for (const auto& [name, content] : outputs) {
    content.empty() ? remove(name) : rename_file(lock_.draft_folder() / name, path_ / name);
  }
  sync_folder(path_);
}

/// The checkpoint that it replaces becomes the previous one, if it is known to be sound.
void RunFolder::replace_checkpoint(const fs::path& successor) {
  if (newest_is_sound_ && is_file(path_ / checkpoint_name)) keep_checkpoint_as(previous_checkpoint_name);
  rename_file(successor, path_ / checkpoint_name);
  newest_is_sound_ = true;
  sync_folder(path_);
}

/// By a link and not a rename, so that checkpoint.h5 is there at every moment.
void RunFolder::keep_checkpoint_as(const std::string& name) const {
  const fs::path newest = path_ / checkpoint_name;
  const fs::path link = lock_.draft_folder() / name;
  ::unlink(link.c_str());
  if (::link(newest.c_str(), link.c_str()) != 0) draft(name, read_file(newest));
  rename_file(link, path_ / name);
}

}  // namespace tdtfit::store
