#pragma once

#include <string>

namespace tdtfit {

/// An answer as the command line prints and writes it. A form that the answer does not have is empty.
struct Documents {
  std::string summary;  ///< For a terminal.
  std::string json;
  std::string csv;
  std::string html;  ///< One page that works offline.
};

}  // namespace tdtfit
