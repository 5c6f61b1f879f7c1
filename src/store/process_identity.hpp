#pragma once

#include <string>

namespace tdtfit::store {

/// Enough to tell later whether a process still runs, even after its id has been given to another.
struct ProcessIdentity {
  std::string machine;  ///< This boot of this node, and the process namespace. Empty if that is unknown.
  std::string id;
  std::string birth;
  std::string description;  ///< For people.

  static ProcessIdentity of_this_process();

  bool on_this_machine() const;
  /// Only for a process on this machine.
  bool running() const;
};

}  // namespace tdtfit::store
