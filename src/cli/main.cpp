#include "cli/commands.hpp"
#include "cli/program.hpp"

int main(int argc, char** argv) {
  using namespace tdtfit::cli;
  const std::vector<Command> commands = {
      fit_command(),

      resume_command(),

      status_command(),

      submit_command(),

      simulate_command(),

      inspect_command(),

      report_command(),

      compare_command(),  validate_command(),

      suggest_command(),

      export_command(),
  };
  return static_cast<int>(run_program(commands, {argv + 1, argv + argc}));
}
