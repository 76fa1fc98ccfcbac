#ifndef DSLINE_BACKENDS_MULTIVALUE_DATA_VOC_H_
#define DSLINE_BACKENDS_MULTIVALUE_DATA_VOC_H_

#include <string>
#include <vector>

#include "absl/strings/string_view.h"

namespace dsline::multivalue {

// A parsed item of the VOC (in Pick, the master dictionary), which is the file
// that says what each name in an account means.
struct VocEntry {
  static VocEntry Parse(absl::string_view body);

  // Returns the names of the tables that this entry, whose id is `name`, stands
  // for. Usually that is just `name`. A multi-level file gives NAME,LEVEL for
  // each level, or plain NAME for a level that has the file's own name.
  std::vector<std::string> TableNames(absl::string_view name) const;

  enum Kind {
    kOther,
    // A real file: a D- or F-pointer, or UniData's DIR, LF or LD.
    kFile,
    // An alias for a file, which can be in another account.
    kQPointer,
    // By Vantage's rule, an item whose type starts with V or P, but not PQ.
    kProcedure
  };

  Kind kind = kOther;

  // Whether attributes 2 and 3 are paths, as in an F-pointer.
  bool has_paths = false;
  // If has_paths: the names of the data and the dictionary within the account's
  // directory. Each is empty if its path leads anywhere else.
  std::string data_path;
  std::string dictionary_path;

  // The names of the levels, if this is QM's pointer to a multi-level file.
  std::vector<std::string> levels;

  // The target of a Q-pointer. An empty `account` means the same account, and
  // an empty `file` means that account's VOC.
  std::string account;
  std::string file;
  // Whether the target is the system's register of accounts.
  bool leads_to_register = false;
  bool leaves_the_machine = false;
};

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_DATA_VOC_H_
