#include "backends/image/schema/summary.h"

#include <algorithm>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "backends/image/schema/sizes.h"

namespace dsline::image {

std::string Summarize(const Schema& schema) {
  std::string text =
      "DATA SET         TYPE FLD  PT  ENTR  MED    MAXIMUM BLK  BLK    "
      "INITIAL\n"
      "  NAME                CNT  CT LNGTH  REC   CAPACITY FAC LGTH   "
      "CAPACITY\n\n";
  for (const Set& set : schema.sets()) {
    const int paths = set.path_count();
    const int entry = set.entry_size / 2;
    const int media = MediaRecordLength(set.is_detail(), paths, entry);
    const int factor = set.capacity.blocking_factor();
    const char kind = set.is_detail() ? 'D' : set.is_automatic() ? 'A' : 'M';
    absl::StrAppendFormat(
        &text, "%-16s  %c%c  %3d %3d %5d %4d %10d %3d %4d %10d\n", set.name,
        kind, set.indexed ? 'i' : ' ', set.fields.size(), paths, entry, media,
        set.capacity.maximum(), factor, BlockLength(media, factor),
        set.capacity.initial());
  }

  std::vector<std::string> unreferenced;
  for (int item = 0; item < std::ssize(schema.items()); ++item) {
    if (std::none_of(schema.sets().begin(), schema.sets().end(),
                     [item](const Set& set) { return set.FieldOf(item); })) {
      unreferenced.push_back(schema.items()[item].name);
    }
  }
  if (!unreferenced.empty()) {
    absl::StrAppend(&text,
                    "\nUNREFERENCED ITEMS: ", absl::StrJoin(unreferenced, ", "),
                    "\n");
  }
  absl::StrAppend(&text, "\nNUMBER OF ERROR MESSAGES: 0\nITEM NAME COUNT: ",
                  schema.items().size(),
                  " DATA SET COUNT: ", schema.sets().size(), "\n");
  return text;
}

}  // namespace dsline::image
