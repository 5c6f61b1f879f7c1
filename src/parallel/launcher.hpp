#pragma once

namespace tdtfit::parallel {

enum class Launcher {
  none,      ///< A shell, be it the interactive shell of a SLURM step.
  open_mpi,  ///< Open MPI's mpirun.
  hydra,     ///< The mpiexec of MPICH and its descendants.
  srun,
  other  ///< Any other that speaks PMI or PMIx.
};

/// How this process was started, as far as its environment tells.
struct Launch {
  Launcher launcher = Launcher::none;
  long rank = 0;
  long processes = 1;  ///< Also 1 if the launcher does not say.
  bool on_one_node = false;
  bool offers_pmi = false;  ///< PMI-1 or PMI-2.
  bool offers_pmix = false;
};

Launch read_launch();

/// The process that started this one writes its standard error to a terminal.
bool parent_has_terminal();

}  // namespace tdtfit::parallel
