#ifndef DSLINE_CLI_DEMO_H_
#define DSLINE_CLI_DEMO_H_

#include <filesystem>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "link/connection.h"

namespace dsline::cli {

// Returns the examples/ directory of the checkout that this program was built
// in.
absl::StatusOr<std::filesystem::path> FindExamples();

// Loads the sample data and users through the API, as `administrator`. Every
// sample user, and the dictionary's administrator scope, gets `password`.
// Returns the users' names.
absl::StatusOr<std::vector<std::string>> LoadDemo(
    const Connection& administrator, const std::filesystem::path& examples,
    const std::string& password);

}  // namespace dsline::cli

#endif  // DSLINE_CLI_DEMO_H_
