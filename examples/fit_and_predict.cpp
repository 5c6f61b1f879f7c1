// Fits a study, reads the run back, and predicts its first test at ten times the rate.
//
//   fit_and_predict PREFIX/share/tdtfit/experiments/demo.toml runs/demo

#include <iostream>
#include <tdtfit/tdtfit.hpp>

int main(int argc, char** argv) try {
  if (argc != 3) throw tdtfit::InputError("usage: fit_and_predict STUDY RUN");

  const tdtfit::Study study = tdtfit::load_study(argv[1]);
  tdtfit::FitOptions options;
  options.folder = argv[2];
  const tdtfit::Result result = tdtfit::fit_study(study, options);
  std::cout << result.conclusion << "\nRMS residual: " << result.tests[0].rms << '\n';

  // Any program can read the run later, on any machine.
  const tdtfit::Run run = tdtfit::read_run(options.folder);
  const tdtfit::Test& test = run.study.tests[0];

  tdtfit::Experiment faster = test.experiment;
  for (tdtfit::Segment& segment : faster.program) segment.rate *= 10;
  const auto prediction = tdtfit::simulate(faster, run.result.value().tests[0].parameters, test.points);
  if (!prediction) throw std::runtime_error(prediction.failure().message);
  std::cout << "Last point, measured: " << test.measured.back() << '\n'
            << "Last point, at ten times the rate: " << prediction->response.back() << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
