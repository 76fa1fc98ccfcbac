#ifndef DSLINE_BACKENDS_MULTIVALUE_DATA_VOC_H_
#define DSLINE_BACKENDS_MULTIVALUE_DATA_VOC_H_

#include <string>
#include <vector>

#include "absl/strings/string_view.h"

namespace dsline::multivalue {

// What an item of a VOC or master dictionary defines.
struct VocEntry {
  static VocEntry Parse(absl::string_view body);

  // The tables that a pointer of this name stands for: itself, or for a
  // multi-level file NAME,LEVEL for each level but one of the same name.
  std::vector<std::string> TableNames(absl::string_view name) const;

  enum Kind {
    kOther,
    // A D- or F-pointer, or UniData's DIR, LF or LD.
    kFile,
    kQPointer,
    // By Vantage's rule: its type starts with V or P, and not with PQ.
    kProcedure
  };

  Kind kind = kOther;

  // Whether attributes 2 and 3 are paths, as in an F-pointer.
  bool has_paths = false;
  // Of such a pointer: the last part of each path, unless that leaves the
  // account's directory.
  std::string data_path;
  std::string dictionary_path;

  // Of QM's pointer to a multi-level file.
  std::vector<std::string> levels;

  // Of a Q-pointer. Empty means the same account; its VOC.
  std::string account;
  std::string file;
  bool leads_to_register = false;
  bool leaves_the_machine = false;
};

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_DATA_VOC_H_
