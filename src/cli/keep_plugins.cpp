// Only in builds with the sanitizers. Open MPI unloads its plugins before leaks are looked for, and a leak in a plugin
// can be told from one of ours only while that plugin is loaded.
extern "C" int dlclose(void* /*library*/) { return 0; }
