#include "tests/fuzz/targets.h"

namespace dsline::fuzz {

const std::map<std::string, Target*>& Targets() {
  static const auto* const kTargets =
      new std::map<std::string, Target*>{{"account_files", AccountFiles},
                                         {"backup", Backup},
                                         {"basic", Basic},
                                         {"cobol", Cobol},
                                         {"conversions", Conversions},
                                         {"formulas", Formulas},
                                         {"hashed_files", HashedFiles},
                                         {"image_files", ImageFiles},
                                         {"image_schema", ImageSchema},
                                         {"journal", Journal},
                                         {"local_path", LocalPath},
                                         {"log_files", LogFiles},
                                         {"mpe_text", MpeText},
                                         {"qm_replies", QmReplies},
                                         {"sql", Sql}};
  return *kTargets;
}

int Choose(absl::string_view& input, int count) {
  if (input.empty()) return 0;
  const int byte = static_cast<unsigned char>(input[0]);
  input.remove_prefix(1);
  return byte % count;
}

std::string Blame(const absl::Status& status) {
  return status.ok() || (!absl::IsInternal(status) && !status.message().empty())
             ? ""
             : status.ToString();
}

}  // namespace dsline::fuzz
