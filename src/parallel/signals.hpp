#pragma once

namespace tdtfit::parallel {

/// From now on SIGUSR1, SIGTERM, SIGINT and (except under nohup) SIGHUP ask the farm to stop.
void catch_stop_signals();

/// The name of the signal that asked this process to stop, or null.
const char* stop_signal();

}  // namespace tdtfit::parallel
