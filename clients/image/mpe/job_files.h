#ifndef DSLINE_CLIENTS_IMAGE_MPE_JOB_FILES_H_
#define DSLINE_CLIENTS_IMAGE_MPE_JOB_FILES_H_

#include <map>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

// MPE's names for ordinary files. NAME.GROUP.ACCOUNT is the file of that name,
// in any letter case, in the working directory, and a temporary file has -temp
// added. A name that starts with / or a period is a path.

namespace dsline::classic {

inline constexpr char kNullFile[] = "/dev/null";
inline constexpr char kListingFile[] = "$STDLIST";

// Where a name is looked up. kEither takes a temporary file if there is one.
enum class FileDomain { kEither, kPermanent, kTemporary };

// Gives the path of a file that need not exist, or kListingFile.
absl::StatusOr<std::string> PathOfFile(absl::string_view name,
                                       FileDomain domain);

// What a FILE command says: opens of one name go to another.
struct FileEquation {
  // Whether only the gateway can check it, since it leads to another machine.
  bool IsRemote() const;
  // Whether it can lead to no database.
  bool IsForFilesOnly() const;
  // The command that says as much.
  std::string ToString() const;

  // In upper case.
  std::string formal;
  std::string actual;
  std::string device;
  FileDomain domain = FileDomain::kEither;
};

class FileEquations {
 public:
  // `text` is what follows the word FILE.
  absl::StatusOr<FileEquation> Parse(absl::string_view text) const;
  void Add(const FileEquation& equation) {
    equations_[equation.formal] = equation;
  }
  // Removes one, or for @ all. Gives false if there was no such equation.
  bool Reset(absl::string_view formal);
  const std::map<std::string, FileEquation>& all() const { return equations_; }

  // As PathOfFile(), after any equation. A name that starts with * must have
  // one.
  absl::StatusOr<std::string> Resolve(absl::string_view name,
                                      FileDomain domain) const;

 private:
  std::map<std::string, FileEquation> equations_;
};

}  // namespace dsline::classic

#endif  // DSLINE_CLIENTS_IMAGE_MPE_JOB_FILES_H_
