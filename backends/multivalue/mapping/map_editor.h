#ifndef DSLINE_BACKENDS_MULTIVALUE_MAPPING_MAP_EDITOR_H_
#define DSLINE_BACKENDS_MULTIVALUE_MAPPING_MAP_EDITOR_H_

#include <map>
#include <set>
#include <string>
#include <vector>

#include "backends/multivalue/account.h"
#include "backends/multivalue/data/layout.h"
#include "dsline/v1/vantage_service.pb.h"

namespace dsline::multivalue {

// Commands 71 to 74 on one account, within one transaction of the store. What
// they report with return code 0 is NOT_FOUND, ALREADY_EXISTS or
// FAILED_PRECONDITION. Describe the files beforehand: a transaction must not
// wait for a live account.
class MapEditor {
 public:
  static absl::StatusOr<MapEditor> Read(store::Writer& writer,
                                        const std::string& account);

  void MapAccount(bool map);
  absl::Status MapFile(const File& file, bool all_fields);
  void UnmapFile(const std::string& name) { mappings_.erase(name); }
  absl::Status MapVirtualTable(const File& base,
                               const v1::VirtualTableDefinition& definition);
  void UnmapVirtualTable(absl::string_view name);
  // `table` is the file, or one of its virtual tables.
  absl::Status MapField(const File& file, absl::string_view table,
                        const v1::FieldSetting& setting);
  absl::Status UnmapField(const File& file, absl::string_view name);

  // Call once, last. Gives the warnings.
  absl::StatusOr<std::vector<std::string>> Write();

 private:
  MapEditor(store::Writer& writer, std::string account)
      : writer_(writer), account_(std::move(account)) {}

  absl::StatusOr<v1::FileMapping*> MappingOf(const File& file);
  std::set<std::string> TableNames() const;
  absl::StatusOr<v1::VirtualTableMapping*> ProvideTable(
      v1::FileMapping& mapping, const std::string& name, bool subvalues);

  store::Writer& writer_;
  std::string account_;
  stored::AccountRoot root_;
  // By file.
  std::map<std::string, v1::FileMapping> mappings_;
  std::vector<std::string> warnings_;
};

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_MAPPING_MAP_EDITOR_H_
