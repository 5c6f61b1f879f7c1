#include "tdtfit/job.hpp"

#include "parallel/launch.hpp"

namespace tdtfit {

bool is_first_rank() { return parallel::rank_among_all() == 0; }

}  // namespace tdtfit
