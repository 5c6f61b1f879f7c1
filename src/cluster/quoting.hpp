#pragma once

#include <string>
#include <string_view>

namespace tdtfit::cluster {

/// Whether a letter means nothing to a shell, to sbatch or in a file name.
bool is_plain(char letter);

/// Puts `mark` before each of the `special` letters.
std::string escape(std::string_view text, std::string_view special, char mark);

/// One word that a shell reads back as exactly this text.
std::string shell_word(std::string_view text);

/// The same for an #SBATCH line, whose rules are not the shell's. The text must have no line break.
std::string directive_word(std::string_view text);

}  // namespace tdtfit::cluster
